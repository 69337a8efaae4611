const assert = require("node:assert/strict");
const { loadFlow } = require("../support/flow");
const { addStation } = require("../support/hub");

const co2 = { id: "co2", kind: "sensor", type: "CO2", units: "ppm" };

describe("usb-sensor-in", () => {
  it("emits typed readings and shows the value, then that the board is unplugged", async () => {
    const flow = await loadFlow([{ id: "in", type: "usb-sensor-in" }]);
    const { sent, statuses } = flow.watch("in");
    await statuses.find(({ text }) => text === "waiting for a board");
    const board = addStation(flow.hub, { id: "air", components: [co2] });
    board.record("co2", 492);
    const { _msgid, time, ...message } = await sent.find();
    assert.deepEqual(message, { topic: "air/co2", payload: 492, station: "air", component: "co2", units: "ppm" });
    assert.equal(time, board.station.lastHeard);
    await statuses.find(({ text }) => text === "492 ppm");
    flow.hub.registry.detach(board.station);
    await statuses.find(({ text }) => text === "unplugged");
  });

  it("keeps its hub over a full Deploy", async () => {
    const flow = await loadFlow([{ id: "in", type: "usb-sensor-in" }]);
    const { hub } = flow;
    await flow.deploy();
    assert.equal(flow.hub, hub);
  });

  it("names a bad setting", async () => {
    const flow = await loadFlow([{ id: "in", type: "usb-sensor-in", every: "soon" }]);
    assert.match(await flow.watch("in").errors.find(), /every must be a number of 0 or more, not "soon"/);
  });
});
