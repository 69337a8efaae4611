const assert = require("node:assert/strict");
const { stockBoards, usbPorts } = require("../support/boards");
const { loadFlow } = require("../support/flow");
const { connectClient } = require("../support/mqtt-client");
const { until } = require("../support/wait");

async function start(nodes = []) {
  const usb = usbPorts();
  const flow = await loadFlow([{ id: "registry", type: "station-registry" }, ...nodes], { ports: usb.ports });
  const { sent, errors } = flow.watch("registry");
  const ask = async (message) => {
    const answer = sent.next(({ event }) => !event);
    flow.send("registry", message);
    return (await answer).payload;
  };
  const heard = (wanted) => sent.find(({ event }) => event === wanted);
  return { usb, flow, sent, errors, ask, heard };
}

describe("station-registry", () => {
  it("follows a board as it joins, is renamed, leaves and is forgotten", async () => {
    const { usb, flow, errors, ask, heard } = await start();
    const board = usb.plug("ttyACM0", stockBoards.co2());
    const { station, payload } = await heard("joined");
    assert.equal(payload.components[0].units, "ppm");
    await ask({ action: "rename", station: "co2", name: "Classroom" });
    assert.equal((await heard("changed")).payload.name, "Classroom");
    assert.equal((await ask({ payload: { action: "get", station: "classroom" } })).id, station);
    flow.send("registry", { payload: "forget", station });
    await errors.find((error) => error.includes("Unplug it"));
    board.unplug();
    await heard("left");
    assert.equal((await ask({ payload: Date.now() }))[0].presence, "offline");
    await ask({ payload: "forget", station });
    assert.deepEqual(await ask({ payload: "list" }), []);
  });

  it("releases and resumes a port", async () => {
    const { usb, flow, ask } = await start();
    const { path } = usb.plug("ttyACM0", stockBoards.co2());
    const isReady = () => flow.hub.boards.list()[0]?.state === "ready";
    await until(isReady);
    assert.equal((await ask({ action: "release", station: "co2" })).state, "released");
    assert.equal((await ask({ action: "ports" }))[0].state, "released");
    await ask({ action: "resume", port: path });
    await until(isReady);
  });

  it("refuses an unknown action, and a change that names no station", async () => {
    const { flow, errors } = await start();
    flow.send("registry", { payload: "constructor" });
    flow.send("registry", { payload: "forget" });
    await errors.find((error) => error.includes('"constructor" is no action'));
    await errors.find((error) => error.includes("Say which station"));
  });

  it("sees a remote station go stale after its own expiry; station-in hears it and usb-sensor-in does not", async () => {
    const { flow, ask, heard } = await start([
      { id: "all", type: "station-in" },
      { id: "usb", type: "usb-sensor-in" },
    ]);
    await until(() => flow.hub.link.connected);
    const { client } = await connectClient(`mqtt://127.0.0.1:${flow.settings.brokerPort}`);
    await client.publishAsync("ss/d/shed/temperature", "4.5");
    assert.equal((await flow.watch("all").sent.find()).payload, 4.5);
    await ask({ action: "expiry", station: "shed", expiry: "0.1" });
    assert.equal((await heard("stale")).station, "shed");
    await flow.watch("all").statuses.find(({ text }) => text === "stale");
    assert.deepEqual(flow.watch("usb").sent.items, []);
  });
});
