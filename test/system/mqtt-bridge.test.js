const assert = require("node:assert/strict");
const net = require("node:net");
const { pipeline } = require("node:stream");
const { defer } = require("../support/cleanup");
const { on, payloads, startLink } = require("../support/link");
const { startMosquitto } = require("../support/mosquitto");
const { connectClient } = require("../support/mqtt-client");
const { freePort } = require("../support/processes");
const { until } = require("../support/wait");

const RETAIN = { qos: 1, retain: true };
const STATUS = "ss/m/test-hub/status";
const BOTH = [{ topic: "ss/#", direction: "both" }];
const bridged = (hub) => hub.shows("broker:bridge", "bridge: connected");

/** Sends a message each way, twice over, so that any echo of what came before has had its time. */
async function roundTrips(one, other) {
  for (const [from, to] of [
    [one, other],
    [other, one],
    [one, other],
    [other, one],
  ]) {
    const topic = `ss/x/${from.messages.items.length}-${to.messages.items.length}`;
    from.client.publish(topic, "", { qos: 1 });
    await to.messages.find(on(topic));
  }
}

/** Restores the network between a hub and a broker that is running already. */
function forward(from, to) {
  const server = net.createServer((socket) => pipeline(socket, net.connect(to, "127.0.0.1"), socket, () => {}));
  server.listen(from, "127.0.0.1");
  defer(() => void server.close());
}

for (const mqttVersion of ["5", "3.1.1"]) {
  describe(`the bridge to Mosquitto in MQTT ${mqttVersion}`, () => {
    it("copies the chosen topics in the chosen directions, each message once", async () => {
      const central = await startMosquitto();
      const bridgeTopics = [
        ...BOTH,
        { topic: "ss/+/a/#", direction: "in" },
        { topic: "up" },
        { topic: "down", direction: "in" },
      ];
      const hub = await startLink({ bridgeUrl: central.url, bridgeTopics, mqttVersion });
      await bridged(hub);
      const [here, there] = [await connectClient(hub.url), await connectClient(central.url)];
      for (const topic of ["ss/d/a/b", "ss/d/a/b", "up", "down", "private"]) {
        await here.client.publishAsync(topic, "here", { qos: 1 });
        await there.client.publishAsync(topic, "there", { qos: 1 });
      }
      await roundTrips(here, there);
      const seen = ({ messages }) =>
        ["ss/d/a/b", "up", "down", "private"].map((topic) => payloads(messages, topic).sort().join());
      assert.deepEqual(seen(here), ["here,here,there,there", "here", "here,there", "here"]);
      assert.deepEqual(seen(there), ["here,here,there,there", "here,there", "there", "there"]);
    });

    it("works alone, then feeds the other broker its state and missed readings, but no command", async () => {
      const central = await startMosquitto();
      const there = await connectClient(central.url);
      await there.client.publishAsync("ss/c/a/relay", "on", RETAIN);
      await there.client.publishAsync("ss/m/far/status", "online", RETAIN);
      const port = await freePort();
      const hub = await startLink({ bridgeUrl: `127.0.0.1:${port}`, bridgeTopics: BOTH, mqttVersion });
      await hub.shows("broker:bridge", "bridge: connection refused");
      const heard = hub.listen("ss/#");
      const before = Date.now();
      await hub.send(STATUS, "online", RETAIN);
      for (const value of ["21.5", "22"]) await hub.send("ss/d/a/temperature", value);
      await hub.send("ss/c/far/relay", "on", RETAIN);

      forward(port, central.port);
      const backlog = JSON.parse((await there.messages.find(on("ss/b/a/temperature"))).payload);
      assert.deepEqual(
        backlog.map(({ value, time }) => [value, time >= before]),
        [
          [21.5, true],
          [22, true],
        ],
      );
      assert.deepEqual(payloads(there.messages, STATUS), ["online"]);
      assert.deepEqual(
        [...payloads(there.messages, "ss/d/a/temperature"), ...payloads(there.messages, "ss/c/far/relay")],
        [],
      );
      assert.equal((await heard.find(on("ss/m/far/status"))).retained, true);
      assert.deepEqual(payloads(heard, "ss/c/a/relay"), []);
    });

    it("passes live commands, stays up over a Deploy, and leaves offline behind when it is removed", async () => {
      const central = await startMosquitto();
      const there = await connectClient(central.url);
      await there.client.publishAsync(STATUS, "offline", RETAIN);
      const hub = await startLink({ mqttVersion });
      const heard = hub.listen("ss/#");
      await hub.connected();
      await hub.send(STATUS, "online", RETAIN);
      await hub.configure({ bridgeUrl: central.url, bridgeTopics: BOTH });
      await there.messages.find(({ payload }) => payload === "online");
      await hub.configure({ brokerMaxQueued: 7 });
      there.client.publish("ss/c/a/relay", "on");
      await heard.find();
      assert.deepEqual(heard.items, [{ topic: "ss/c/a/relay", payload: "on", retained: false }]);
      await hub.configure({ bridgeUrl: "" });
      await until(() => payloads(there.messages, STATUS).length === 3);
      assert.deepEqual(payloads(there.messages, STATUS), ["offline", "online", "offline"]);
    });
  });
}

describe("a ring of bridges", () => {
  for (const [shape, count] of [
    ["a hub that bridges to itself", 1],
    ["two hubs that bridge to each other", 2],
  ]) {
    it(`is cut for ${shape}`, async () => {
      const hubs = await Promise.all(["one", "two"].slice(0, count).map((hubId) => startLink({ hubId })));
      for (const [at, hub] of hubs.entries())
        await hub.configure({ bridgeUrl: hubs.at(at - 1).url, bridgeTopics: BOTH });
      await Promise.all(hubs.map(bridged));
      const [here, there] = [await connectClient(hubs[0].url), await connectClient(hubs.at(-1).url)];
      await here.client.publishAsync("ss/d/a/b", "1", { qos: 1 });
      await hubs.at(-1).logs.find((line) => /bridges back to this one/.test(line));
      for (let turn = 0; turn < 5; turn++) await roundTrips(here, there);
      assert.equal(payloads(there.messages, "ss/d/a/b").length, count === 1 ? 3 : 2);
    });
  }
});
