const assert = require("node:assert/strict");
const { stockBoards, usbPorts } = require("../support/boards");
const { loadFlow } = require("../support/flow");
const { until } = require("../support/wait");

describe("roll-call", () => {
  it("emits each component that answered, once and with its description", async () => {
    const usb = usbPorts();
    const { path } = usb.plug("ttyACM0", stockBoards.climate());
    const flow = await loadFlow([{ id: "call", type: "roll-call", wait: 0.2 }], { ports: usb.ports });
    await until(() => flow.hub.link.connected && flow.hub.registry.list().length === 1);
    flow.send("call", {});
    const { payload } = await flow.watch("call").sent.find();
    assert.deepEqual(payload.map(({ name, component, model }) => [name, component, model]).sort(), [
      [`${path}/h`, "humidity", "AM2302"],
      [`${path}/t`, "temperature", "AM2302"],
    ]);
    await flow.watch("call").statuses.find(({ text }) => text === "2 answered");
  });
});
