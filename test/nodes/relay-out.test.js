const assert = require("node:assert/strict");
const { stockBoards, usbPorts } = require("../support/boards");
const { loadFlow } = require("../support/flow");
const { addStation } = require("../support/hub");
const { until } = require("../support/wait");

async function withRelay(settings = {}) {
  const usb = usbPorts();
  const board = usb.plug("ttyACM0", stockBoards.relay());
  const flow = await loadFlow([{ id: "out", type: "relay-out", ...settings }], { ports: usb.ports });
  const out = flow.watch("out");
  await out.statuses.find(({ text }) => text === "off");
  const set = (payload) => {
    const sent = out.sent.next();
    flow.send("out", { payload, topic: "mine" });
    return sent;
  };
  return { usb, board, flow, out, set };
}

const relay = { id: "relay", kind: "actuator", type: "relay" };

describe("relay-out", () => {
  it("finds the only relay, and sends the message on once the board has confirmed", async () => {
    const { board, out, set } = await withRelay();
    const { payload, confirmed, topic } = await set("On ");
    assert.deepEqual([payload, confirmed, topic, board.firmware.pin], [true, true, "mine", true]);
    await out.statuses.find(({ text }) => text === "on");
    assert.equal((await set("toggle")).payload, false);
  });

  it("fails a bad payload, and a command for an unplugged board, by name", async () => {
    const { board, flow, out } = await withRelay();
    flow.send("out", { payload: "warm" });
    await out.errors.find((error) => error.includes('not "warm"'));
    board.unplug();
    await out.statuses.find(({ text }) => text === "unplugged");
    flow.send("out", { payload: true });
    await out.errors.find((error) => error.includes("is unplugged. The command was not sent."));
    assert.deepEqual(out.sent.items, []);
  });

  it("switches nothing when two relays fit, and takes the choice from the message", async () => {
    const flow = await loadFlow([{ id: "out", type: "relay-out" }]);
    const [heater, pump] = ["heater", "pump"].map((id) => addStation(flow.hub, { id, components: [relay] }));
    flow.send("out", { payload: true });
    assert.match(await flow.watch("out").errors.find(), /More than one relay fits: heater\/relay, pump\/relay/);
    flow.send("out", { payload: true, station: "PUMP" });
    await flow.watch("out").sent.find();
    assert.deepEqual([heater.received.length, pump.received.length], [0, 1]);
  });

  it("does not take the sensor that a reading came from for its target", async () => {
    const flow = await loadFlow([
      { id: "in", type: "usb-sensor-in", component: "door", wires: [["out"]] },
      { id: "out", type: "relay-out" },
    ]);
    const lamp = addStation(flow.hub, { id: "lamp", components: [relay] });
    addStation(flow.hub, { id: "hall", components: [{ id: "door", kind: "sensor", type: "door" }] }).record("door", 1);
    await flow.watch("out").sent.find();
    assert.deepEqual(lamp.received, [{ component: "relay", action: "set", value: true }]);
  });

  it("moves nothing and reopens nothing on a full Deploy, even one that changes the hub's interval", async () => {
    const { board, flow, set } = await withRelay();
    await set(true);
    const before = board.commands.items.length;
    await flow.deploy();
    await flow.deploy(undefined, { interval: 5 });
    await set(true);
    const since = board.commands.items.slice(before).filter((command) => command !== "meta:devices");
    assert.deepEqual(since, ["r:set 1"]);
  });

  it("ends an on-time that was running during a Deploy, even one that removes the node", async () => {
    const { board, flow, set } = await withRelay({ maxOn: 0.5 });
    await set(true);
    await flow.deploy([]);
    await until(() => !board.firmware.pin);
  });

  for (const restore of [false, true]) {
    it(`${restore ? "restores the relay" : "leaves the relay off"} after a replug`, async () => {
      const { usb, board, flow, out, set } = await withRelay({ restore });
      await set(true);
      await flow.deploy();
      board.unplug();
      await out.statuses.find(({ text }) => text === "unplugged");
      const again = usb.plug("ttyACM0", stockBoards.relay());
      const { text } = await out.statuses.next((status) => status.text === (restore ? "on" : "off"));
      assert.equal(again.firmware.pin, text === "on");
      assert.equal(again.commands.items.includes("r:set 1"), restore);
    });
  }

  it("goes off when the hub is removed", async () => {
    const { board, flow, set } = await withRelay();
    await set(true);
    await flow.deploy([], null);
    assert.equal(board.firmware.pin, false);
  });

  it("says that it has no hub", async () => {
    const flow = await loadFlow([{ id: "out", type: "relay-out", hub: "gone" }]);
    await flow.watch("out").statuses.find(({ text }) => text === "no hub");
    flow.send("out", { payload: true });
    await until(() => flow.watch("out").errors.items.length === 2);
  });
});
