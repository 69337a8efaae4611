const assert = require("node:assert/strict");
const { inspect } = require("node:util");
const fc = require("fast-check");
const { parseDevinfo } = require("../../../dist/src/lan/client/devinfo");
const { exchange } = require("../../../dist/src/lan/client/exchange");
const { findDevice } = require("../../../dist/src/lan/client/find-device");
const { labelOf, sightingOf } = require("../../../dist/src/lan/mdns/sighting");
const { checkDescription } = require("../../../dist/src/model/entries");
const { Failure } = require("../../../dist/src/model/failure");
const { LIMITS } = require("../../../dist/src/model/limits");
const { startWebDevice } = require("../../support/lan");

describe("findDevice", () => {
  it("makes methods of functions and properties of attributes", async () => {
    const { url, requests } = await startWebDevice();
    const lamp = await findDevice(url);
    assert.equal(await lamp.blink(3), null);
    assert.equal(await lamp.age(), 1.5);
    assert.equal(await lamp.level, 7);
    assert.equal(await lamp.set("level", "250"), 100);
    assert.equal(await lamp.set("lit", "off"), false);
    const sent = ["POST /blink 3", "POST /age", "GET /level", "PUT /level 250", "PUT /lit False"];
    assert.deepEqual(requests.items.slice(1), sent);
  });

  it("gives the device's own help, and prints it without asking the device", async () => {
    const { url, requests } = await startWebDevice();
    const lamp = await findDevice(url);
    assert.equal(lamp.blink.help, "blink(times: int) - Does it");
    assert.equal(lamp.help("level"), "level: int - How bright");
    assert.match(inspect(lamp), /^lamp at http.*\n {2}level: int[\s\S]*age\(\) -> days: float/);
    assert.equal(JSON.parse(JSON.stringify(lamp)).devinfo.name, "lamp");
    assert.equal(requests.items.length, 1);
  });

  it("refuses a wrong name or value before anything is sent", async () => {
    const { url, requests } = await startWebDevice();
    const lamp = await findDevice(url);
    await assert.rejects(lamp.blink("often"), /blink takes a whole number, not "often"/);
    await assert.rejects(lamp.age(3), /takes no argument/);
    await assert.rejects(lamp.get("colour"), /no attribute "colour". It has: level, lit/);
    assert.throws(() => Object.assign(lamp, { level: 3 }), /Use await device.set\("level", value\)/);
    assert.equal(requests.items.length, 1);
    await assert.rejects(findDevice("ftp://127.0.0.1"), /Use the form http/);
    await assert.rejects(findDevice(""), /by its name or URL/);
    await assert.rejects(findDevice(url, { timeout: "soon" }), /not "soon"/);
  });

  it("runs nothing for a function called then, and keeps its own methods", async () => {
    const { url, devinfo, answers, requests } = await startWebDevice();
    for (const name of ["then", "help", "constructor"]) devinfo.funcs[name] = {};
    answers["POST /then"] = null;
    const lamp = await findDevice(url);
    assert.match(lamp.help(), /then\(\)/);
    await lamp.call("then");
    assert.deepEqual(requests.items, ["GET /devinfo", "POST /then"]);
  });

  it("takes no wrong answer for a value", async () => {
    const { url, answers, requests } = await startWebDevice();
    const lamp = await findDevice(url);
    const cases = [
      ["bright", /"bright", which is too long or not of type int/],
      [(response) => response.end("It broke"), /200 with "It broke", which is no IOT-Kit answer/],
      [(response) => response.writeHead(302, { Location: "/lit" }).end(), /answered 302/],
      [(response) => response.writeHead(500).end('{"value": "a\\u001bb"}'), /answered 500: a b/],
      [(response) => response.end("1".repeat(LIMITS.stationPayloadBytes + 1)), /more than 262144 bytes/],
      [(response) => response.write("{", () => response.destroy()), /did not answer/],
    ];
    for (const [answer, message] of cases) {
      answers["GET /level"] = answer;
      await assert.rejects(lamp.get("level"), message);
    }
    assert.ok(!requests.items.includes("GET /lit"));
  });

  it("rejects a command that was only sent", async () => {
    const { url, answers } = await startWebDevice();
    answers["PUT /lit"] = (response) => response.writeHead(202).end('{"value": false}');
    await assert.rejects((await findDevice(url)).set("lit", true), /sent, but not confirmed/);
  });

  it("gives up on an answer that never ends, and does not call again", async () => {
    const { url, answers, requests } = await startWebDevice();
    answers["POST /blink"] = (response) => response.write("{");
    const call = exchange(new URL(url), { method: "POST", path: "/blink", body: "", timeoutMs: 200 });
    await assert.rejects(call, /0.2 s passed\). It may have carried out the command/);
    assert.equal(await requests.find(), "POST /blink");
    assert.equal(requests.items.length, 1);
  });
});

describe("a device's description", () => {
  const named = (count) => Object.fromEntries(Array.from({ length: count }, (_, at) => [`a${at}`, {}]));

  it("is refused just above the limit, and for a name that no topic can hold", () => {
    assert.equal(parseDevinfo({ devicename: "x", attrs: named(256) }, "url").components.length, 256);
    assert.throws(() => parseDevinfo({ devicename: "x", attrs: named(257) }, "url"), /the limit is 256/);
    assert.throws(() => parseDevinfo({ devicename: "x", attrs: { "a/#": {} } }, "url"), /the name "a\/#"/);
  });

  it("is either refused with a cause or fit for the registry, whatever it holds", () => {
    const junk = fc.jsonValue({ maxDepth: 2 });
    const pairs = fc.oneof(junk, fc.array(fc.array(junk, { maxLength: 2 }), { maxLength: 2 }));
    const value = fc.record({ spec: fc.record({ args: pairs, result: pairs }) });
    const entry = fc.oneof(junk, fc.record({ type: junk, help: fc.string({ unit: "binary" }), value }));
    const members = fc.dictionary(fc.oneof(fc.string(), fc.constant("__proto__")), entry, { maxKeys: 3 });
    const devinfo = fc.oneof(junk, fc.record({ devicename: fc.string(), attrs: members, funcs: members }));
    const holds = (input) => {
      let info;
      try {
        info = parseDevinfo(input, "url");
      } catch (error) {
        return error instanceof Failure;
      }
      checkDescription({ id: "x", ...info });
      return info.components.every(({ help = "" }) => !/\p{Cc}/u.test(help));
    };
    fc.assert(fc.property(devinfo, holds), { seed: 5, numRuns: 300 });
  });
});

describe("an advertisement", () => {
  const addressOf = (addresses) =>
    sightingOf({ name: "lamp", port: 80, addresses, referer: { address: "192.168.1.9" } }).address;

  it("leads to its sender or to a private address, and nowhere else", () => {
    assert.equal(addressOf(["172.17.0.1", "192.168.1.9"]), "192.168.1.9");
    assert.equal(addressOf(["fe80::1", "192.168.2.7"]), "192.168.2.7");
    assert.equal(addressOf(["127.0.0.1", "169.254.0.1", "203.0.113.5"]), "192.168.1.9");
  });

  it("has a name that fits one label", () => {
    const fits = (name) => Buffer.byteLength(labelOf(name)) <= 58 && !labelOf(name).includes(".");
    fc.assert(fc.property(fc.string({ unit: "binary", maxLength: 128, size: "max" }), fits), { seed: 5 });
  });
});
