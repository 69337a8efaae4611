const assert = require("node:assert/strict");
const FakeTimers = require("@sinonjs/fake-timers");
const { on, payloads, startLink } = require("../../../support/link");
const { startScriptedBroker } = require("../../../support/scripted-broker");

const isUp = (status) => status === "connected";

describe("subscriptions of flows", () => {
  it("hear the hub's own messages once each, whatever overlaps", async () => {
    const hub = await startLink();
    const own = hub.listen("a/#");
    const flows = ["#", "a/+/c", "a/b/+", "a/b/+"].map(hub.follow);
    await Promise.all([hub.connected(), ...flows.map(({ shown }) => shown.find(isUp))]);
    for (const payload of ["1", "2"]) await hub.send("a/b/c", payload);
    for (const { messages } of flows) {
      await messages.find(({ payload }) => payload === "2");
      assert.deepEqual(payloads(messages, "a/b/c"), ["1", "2"]);
    }
    assert.deepEqual(own.items, []);
  });

  it("give retained messages to a newcomer, and not again to the others", async () => {
    const hub = await startLink();
    await hub.connected();
    await hub.send("a/old", "1", { qos: 1, retain: true });
    const first = hub.follow("a/#");
    await first.messages.find();
    await hub.send("a/new", "2", { qos: 1, retain: true });
    await first.messages.find(on("a/new"));
    const second = hub.follow("a/#");
    await second.messages.find(on("a/new"));
    assert.deepEqual(
      second.messages.items.map(({ retained }) => retained),
      [true, true],
    );
    assert.deepEqual(
      first.messages.items.map(({ retained }) => retained),
      [true, false],
    );
  });

  it("open one session without a will when first needed, keep it over a Deploy and close it when unused", async () => {
    const broker = await startScriptedBroker();
    const hub = await startLink({ brokerUrl: broker.url, mqttClientId: "shed" });
    await hub.connected();
    assert.equal(broker.all("connect").length, 1);
    const before = [hub.follow("a"), hub.follow("b/#")];
    await before[0].shown.find(isUp);

    const clock = FakeTimers.install({ toFake: ["setTimeout"] });
    try {
      for (const { cancel } of before) cancel();
      const after = hub.follow("a");
      clock.tick(10_000);
      assert.deepEqual(after.shown.items, ["connected"]);
      after.cancel();
      clock.tick(10_000);
    } finally {
      clock.uninstall();
    }
    await broker.received.find(({ cmd }) => cmd === "disconnect");
    const sessions = broker.all("connect").map(({ clientId, will }) => `${clientId} ${Boolean(will)}`);
    assert.deepEqual(sessions, ["shed true", "shed-flows1 false"]);
  });

  it("follow the hub to another broker", async () => {
    const [hub, central] = [await startLink(), await startLink({ hubId: "central" })];
    await central.connected();
    await central.send("a", "there", { qos: 1, retain: true });
    const { messages } = hub.follow("a");
    await hub.configure({ brokerUrl: central.url });
    assert.equal((await messages.find()).payload, "there");
  });

  it("refuse a seventeenth filter that overlaps all the others", async () => {
    const hub = await startLink();
    for (let depth = 0; depth < 16; depth++) hub.follow(`${"a/".repeat(depth)}#`);
    assert.throws(() => hub.follow("+/#"), /overlaps the topics of 16 other nodes/);
  });
});
