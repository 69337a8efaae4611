const assert = require("node:assert/strict");
const { BridgeBacklog, MOST_MISSED } = require("../../../../dist/src/mqtt/broker/bridge-backlog");
const { makeContext } = require("../../../support/hub");
const { payloads, startLink } = require("../../../support/link");
const { startScriptedBroker } = require("../../../support/scripted-broker");
const { until } = require("../../../support/wait");

describe("the bridge", () => {
  it("brings in a retained status that changed while it was away, and not one that did not", async () => {
    const statuses = ["online", "online", "offline"];
    const central = await startScriptedBroker({
      subscribe({ messageId }, peer) {
        peer.send({ cmd: "suback", messageId, granted: [0] });
        peer.send({ cmd: "publish", topic: "ss/m/far/status", payload: statuses.shift(), retain: true });
        if (statuses.length > 0) peer.socket.end();
      },
    });
    const hub = await startLink();
    const heard = hub.listen("ss/m/#");
    await hub.configure({ bridgeUrl: central.url, bridgeTopics: [{ topic: "ss/#", direction: "in" }] });
    await heard.find(({ payload }) => payload === "offline");
    assert.deepEqual(payloads(heard, "ss/m/far/status"), ["online", "offline"]);
  });

  it("has a clean session, a will only where the hub's status goes out, and sends commands at QoS 0", async () => {
    const central = await startScriptedBroker();
    const hub = await startLink({ bridgeUrl: central.url, mqttCleanSession: false });
    await hub.shows("broker:bridge", "bridge has no topics");
    for (const topic of ["ss/c/#", "ss/#"]) {
      await hub.configure({ bridgeTopics: [{ topic }] });
      await hub.shows("broker:bridge", "bridge: connected");
    }
    const sessions = central.all("connect").map(({ clean, will }) => `${clean} ${will?.payload}`);
    assert.deepEqual(sessions, ["true undefined", "true offline"]);
    await hub.send("ss/c/a/relay", "on", { qos: 1, retain: true });
    const { qos, retain } = await until(() => central.all("publish")[0]);
    assert.deepEqual([qos, retain], [0, false]);
  });

  it("drops the oldest missed reading above its bound, and says so", () => {
    const { health, logs } = makeContext();
    const backlog = new BridgeBacklog(health);
    for (let n = 0; n <= MOST_MISSED; n++) backlog.keep("ss/b/a/b", Buffer.from(String(n)), n);
    assert.deepEqual(JSON.parse(backlog.next().payload)[0], { time: 1, value: 1 });
    assert.match(logs.items[0], /drops the oldest/);
  });
});
