const assert = require("node:assert/strict");
const http = require("node:http");
const { defer } = require("../support/cleanup");
const { loadFlow } = require("../support/flow");
const { addStation } = require("../support/hub");
const { ask } = require("../support/lan");

const node = { id: "share", type: "device-share", station: "shed", address: "127.0.0.1" };

async function shareShed() {
  const flow = await loadFlow([node]);
  const { statuses } = flow.watch("share");
  await statuses.find(({ text }) => text === "no station");
  const shed = addStation(flow.hub, { id: "shed", components: [{ id: "relay", kind: "actuator", type: "relay" }] });
  const { text } = await statuses.find(({ fill }) => fill === "green");
  const [, port] = /^shed on port (\d+), no login$/.exec(text);
  return { flow, shed, statuses, url: `http://127.0.0.1:${port}/relay` };
}

describe("device-share", () => {
  it("serves its station once it is there, and shows when it is unplugged", async () => {
    const { flow, shed, statuses, url } = await shareShed();
    assert.equal((await ask(url, { method: "PUT", body: "True" })).json.value, true);
    flow.hub.registry.detach(shed.station);
    await statuses.find(({ text }) => text === "unplugged");
  });

  it("keeps its port and its clients over a full Deploy, and applies a change at once", async () => {
    const { flow, url } = await shareShed();
    const agent = new http.Agent({ keepAlive: true });
    defer(() => agent.destroy());
    await ask(url, { agent });
    await flow.deploy();
    assert.equal((await ask(url, { agent })).reused, true);
    await flow.deploy([{ ...node, readOnly: true }]);
    assert.equal((await ask(url, { method: "PUT", body: "True" })).status, 403);
  });

  it("closes its port when it is removed", async () => {
    const { flow, url } = await shareShed();
    await flow.deploy([]);
    await assert.rejects(ask(url), { code: "ECONNREFUSED" });
  });

  it("names a bad address", async () => {
    const flow = await loadFlow([{ ...node, address: "everywhere" }]);
    assert.match(await flow.watch("share").errors.find(), /address must be an IPv4 address.*not "everywhere"/);
  });
});
