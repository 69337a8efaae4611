const assert = require("node:assert/strict");
const { mkdirSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const fc = require("fast-check");
const { Failure } = require("../../../../dist/src/model/failure");
const { retryDelay } = require("../../../../dist/src/mqtt/client/back-off");
const { defaultClientId, machineFacts } = require("../../../../dist/src/mqtt/client/client-id");
const { parseServer, splitUrls } = require("../../../../dist/src/mqtt/client/remote/servers");
const { tempDir } = require("../../../support/cleanup");

const read = (list) => splitUrls(list).map((url) => parseServer(url, "It"));

describe("broker addresses", () => {
  it("are read as people type them", () => {
    const servers = read(" pi.local , 10.0.0.2:1884,TCP://a/, ssl://b,ws://c:80/mqtt?k=1, wss://[::1],");
    const shown = "mqtt://pi.local:1883 mqtt://10.0.0.2:1884 mqtt://a:1883 mqtts://b:8883 ws://c:80 wss://[::1]:443";
    assert.equal(servers.map((server) => server.shown).join(" "), shown);
    assert.deepEqual([servers[4].path, servers[5].host], ["/mqtt?k=1", "::1"]);
  });

  it("may hold a login with commas, at signs and escapes", () => {
    const [first, second] = read("mqtt://me:a,b@c%2F100%@one,two");
    assert.deepEqual([first.user, first.password, first.host, second.host], ["me", "a,b@c/100%", "one", "two"]);
  });

  it("are refused with a cause, and a password in them is never shown", () => {
    assert.throws(() => read("http://host"), /must start with mqtt:/);
    assert.throws(() => read("mqtt://host:99999"), /is not a URL/);
    const holds = (scheme, before, after) => {
      try {
        return !read(`${scheme}://me:${before}SECRET${after}@host`).some(({ shown }) => /secret/i.test(shown));
      } catch (error) {
        return error instanceof Failure && !/secret/i.test(error.message);
      }
    };
    const noise = fc.string({ unit: fc.constantFrom(..."1a/?#@:,% "), maxLength: 4 });
    fc.assert(fc.property(fc.constantFrom("mqtt", "wss"), noise, noise, holds), { seed: 1, numRuns: 2000 });
  });
});

describe("the back-off", () => {
  const settings = { mqttRetryFirst: 1, mqttRetryFactor: 3, mqttRetryLongest: 20, mqttRetryJitter: 0.5 };

  it("grows by its factor up to the longest delay", () => {
    const delays = [0, 1, 2, 3, 5000].map((waits) => retryDelay(settings, waits, 0));
    assert.deepEqual(delays, [1000, 3000, 9000, 20_000, 20_000]);
  });

  it("takes off at most the jitter's share", () => {
    assert.equal(retryDelay(settings, 9, 1), 10_000);
  });
});

describe("the default client id", () => {
  const hub = { hubId: "shed", dataDir: "/data" };
  const idOn = (files) => {
    const sys = tempDir();
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(sys, path)), { recursive: true });
      writeFileSync(join(sys, path), text);
    }
    return defaultClientId(hub, "", machineFacts(sys));
  };
  const adapter = (address) => ({
    "class/net/eth0/device": "",
    "class/net/eth0/addr_assign_type": "0\n",
    "class/net/eth0/address": address,
  });

  it("is the same at every start, and fit for any broker", () => {
    assert.equal(defaultClientId(hub, ""), defaultClientId(hub, ""));
    assert.match(defaultClientId(hub, ""), /^[a-z0-9]{19}$/);
    assert.equal(idOn(adapter("aa")), idOn({ ...adapter("aa"), "class/net/docker0/address": "cc" }));
  });

  it("differs on another machine with a copy of the SD card", () => {
    const serial = "firmware/devicetree/base/serial-number";
    assert.notEqual(idOn({ [serial]: "1" }), idOn({ [serial]: "2" }));
    assert.notEqual(idOn(adapter("aa")), idOn(adapter("bb")));
  });
});
