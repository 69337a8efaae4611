const assert = require("node:assert/strict");
const { stockBoards, usbPorts } = require("../support/boards");
const { addStation, startHub } = require("../support/hub");
const { startMosquitto } = require("../support/mosquitto");
const { connectClient } = require("../support/mqtt-client");
const { printed, printer, startNodeRed } = require("../support/node-red");
const { AIR, range } = require("../support/store");
const { until } = require("../support/wait");

/** At QoS 0 the broker passes a message on before it acknowledges it, so a kill loses none inside the broker. */
async function watch(url) {
  const { client, messages } = await connectClient(url, { filter: null });
  await client.subscribeAsync(["ss/d/#", "ss/b/#", "flow/#"], { qos: 0 });
  const on = (prefix) =>
    messages.items.filter(({ topic }) => topic.startsWith(prefix)).map(({ payload }) => JSON.parse(payload));
  return { live: () => on("ss/d/"), backlog: () => on("ss/b/").flat(), flow: () => on("flow/") };
}

describe("the outbox with Mosquitto", () => {
  it("accounts for every numbered reading when the broker is killed, and then Node-RED", async () => {
    const broker = await startMosquitto();
    const before = await watch(broker.url);
    const usb = usbPorts();
    let number = 0;
    usb.plug(
      "ttyACM0",
      stockBoards.light(() => number++),
    );
    const flow = [
      { id: "tab", type: "tab" },
      { id: "hub", type: "rollcall-hub", ports: usb.ports, brokerUrl: broker.url, interval: 0.025 },
      { id: "in", z: "tab", type: "usb-sensor-in", hub: "hub", wires: [["seen", "out"]] },
      { id: "out", z: "tab", type: "hub-mqtt-out", hub: "hub", topic: "flow/numbers", qos: "1", wires: [] },
      printer("seen", "tab"),
    ];
    const red = await startNodeRed({ flow });
    await until(() => before.live().length >= 40);

    // Stalled first, so that readings are on the wire and unacknowledged when it dies.
    broker.child.kill("SIGSTOP");
    const readOn = (count) => {
      const wanted = number + count;
      return printed(red, "seen", ({ payload }) => payload >= wanted);
    };
    await readOn(10);
    await broker.stop("SIGKILL");
    await readOn(150);
    await red.stop("SIGKILL");
    const accepted = red.output.items.flatMap((line) =>
      line.includes("seen={") ? JSON.parse(line.split("seen=")[1]) : [],
    );
    const owed = accepted.filter(({ time }) => time < accepted.at(-1).time - 1000);

    const after = await watch((await startMosquitto({ port: broker.port })).url);
    await startNodeRed({ userDir: red.userDir });
    const missing = (got) => owed.map(({ payload }) => payload).filter((value) => !got.includes(value));
    const readings = () => [...before.live(), ...[...before.backlog(), ...after.backlog()].map(({ value }) => value)];
    const messages = () => [...before.flow(), ...after.flow()];
    await until(() => missing(readings()).length + missing(messages()).length === 0 && after.live().length > 0).catch(
      () => {},
    );
    assert.deepEqual([missing(readings()), missing(messages())], [[], []]);

    const times = new Map(accepted.map(({ payload, time }) => [payload, time]));
    const kept = after.backlog().filter(({ value }) => times.has(value));
    assert.ok(kept.length >= 100);
    assert.deepEqual(
      kept,
      kept.map(({ value }) => ({ time: times.get(value), value })).sort((a, b) => a.value - b.value),
    );
    assert.deepEqual(
      after.flow(),
      after.flow().toSorted((a, b) => a - b),
    );
    assert.deepEqual(
      after.live().filter((value) => times.has(value)),
      [],
    );
  });

  it("fills the gap in another hub's history, with no reading twice", async () => {
    const { url } = await startMosquitto();
    const [sender, receiver] = [
      await startHub({ hubId: "one", brokerUrl: url }),
      await startHub({ hubId: "two", brokerUrl: url }),
    ];
    const air = addStation(sender.hub, AIR);
    await until(() => receiver.hub.registry.get("air") && sender.hub.link.connected);

    // The broker gets these, but the sender hears no acknowledgement, and so sends them again as backlog.
    const { link } = sender.hub;
    const { publish } = link;
    const unheard = [];
    link.publish = (topic, payload, options, onSettled) =>
      unheard.push(onSettled) && publish.call(link, topic, payload, options);
    for (const value of range(5)) air.record("co2", value);
    await until(() => receiver.hub.registry.get("air").components.get("co2").last?.value === 4);
    link.publish = () => false;
    for (const value of range(3000, 5)) air.record("co2", value);
    link.publish = publish;
    for (const onSettled of unheard) onSettled?.(false);

    const query = { station: "air", component: "co2", from: 0, to: Infinity, step: 0, limit: 10_000 };
    const stored = async () => (await receiver.hub.history.query(query)).points.map(({ value }) => value);
    await until(async () => (await stored()).includes(3004));
    assert.deepEqual(
      (await stored()).sort((a, b) => a - b),
      range(3005),
    );
  });
});
