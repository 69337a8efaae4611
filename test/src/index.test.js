const assert = require("node:assert/strict");
const library = require("../..");
const { stockBoards, usbPorts } = require("../support/boards");
const { defer, tempDir } = require("../support/cleanup");
const { Inbox } = require("../support/wait");

describe("the library", () => {
  it("exports what is documented, and nothing else", () => {
    assert.deepEqual(Object.keys(library).sort(), ["findDevice", "startHub"]);
  });

  it("runs a hub without Node-RED", async () => {
    const usb = usbPorts();
    const quiet = { info() {}, warn: assert.fail, error: assert.fail };
    const hub = await library.startHub({ dataDir: tempDir(), ports: usb.ports, brokerPort: 0 }, quiet);
    defer(() => hub.stop());
    const [readings, joined] = [new Inbox(), new Inbox()];
    hub.onReading(readings.push);
    hub.onStation("joined", joined.push);
    const { firmware, path } = usb.plug("ttyACM0", stockBoards.relay());
    const { id } = await joined.find();
    assert.deepEqual(await hub.command({ component: "relay" }, "on"), { value: true, confirmed: true });
    assert.equal((await readings.find(({ value }) => value)).station, id);
    assert.deepEqual([firmware.pin, hub.stations().length, hub.ports()[0].path], [true, 1, path]);
    await hub.stop();
    assert.equal(firmware.pin, false);
  });
});
