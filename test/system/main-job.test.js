const assert = require("node:assert/strict");
const { mkdirSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { tempDir } = require("../support/cleanup");
const { usbPorts } = require("../support/boards");
const { doMainJob, mainFlow } = require("../support/main-job");
const { startMosquitto } = require("../support/mosquitto");
const { connectClient } = require("../support/mqtt-client");
const { startNodeRed } = require("../support/node-red");
const { freePort } = require("../support/processes");
const { until } = require("../support/wait");

async function onEmbeddedBroker(extra = [], userDir = tempDir()) {
  const usb = usbPorts();
  const brokerPort = await freePort();
  const flow = [...mainFlow({ ports: usb.ports, brokerPort }), ...extra];
  const red = await startNodeRed({ flow, userDir });
  return { red, flow, brokerPort, ...(await doMainJob(red, usb, brokerPort)) };
}

describe("a board plugged into real Node-RED", () => {
  it("reaches the flow and Mosquitto, obeys, answers roll-call, and goes off when Node-RED stops", async () => {
    const usb = usbPorts();
    const { url, port } = await startMosquitto();
    const red = await startNodeRed({ flow: mainFlow({ ports: usb.ports, brokerUrl: url }) });
    const { relay, switchOn } = await doMainJob(red, usb, port);
    await switchOn();
    assert.equal(await red.stop("SIGTERM"), 0);
    assert.equal(relay.firmware.pin, false);
  });

  it("does the same on the embedded broker, where no kind of Deploy moves a relay or drops a client", async () => {
    const { red, flow, brokerPort, relay, switchOn } = await onEmbeddedBroker();
    const { client } = await connectClient(`mqtt://127.0.0.1:${brokerPort}`);
    await switchOn();
    const before = relay.commands.items.length;
    for (const type of ["full", "flows", "nodes", "reload"]) {
      await red.deploy(
        flow.map((node) => ({ ...node, name: type })),
        type,
      );
    }
    await client.publishAsync("still/here", "1", { qos: 1 });
    await relay.commands.next();
    assert.deepEqual(
      relay.commands.items.slice(before).filter((command) => command !== "meta:devices"),
      [],
    );

    await red.deploy(flow.map((node) => (node.id === "hub" ? { ...node, d: true } : node)));
    await until(() => !relay.firmware.pin);
  });

  it("stays on through a Deploy in which another node is slow to close", async () => {
    const userDir = tempDir();
    const slow =
      'function (config) { RED.nodes.createNode(this, config); this.on("close", (done) => setTimeout(done, 11000)); }';
    mkdirSync(join(userDir, "nodes"));
    writeFileSync(join(userDir, "nodes/slow.js"), `module.exports = (RED) => RED.nodes.registerType("slow", ${slow});`);
    writeFileSync(join(userDir, "nodes/slow.html"), '<script type="text/html" data-template-name="slow"></script>');
    const extra = ["slow", "flow-component"].map((type) => ({
      id: `a-${type}`,
      type,
      z: "tab",
      hub: "hub",
      wires: [],
    }));
    const { red, flow, brokerPort, relay, switchOn } = await onEmbeddedBroker(extra, userDir);
    const { client, messages } = await connectClient(`mqtt://127.0.0.1:${brokerPort}`, { filter: "roll-call/goodbye" });
    await switchOn();
    await red.deploy(flow);
    assert.deepEqual([relay.firmware.pin, client.connected, messages.items], [true, true, []]);
  });

  it("goes off even when another node's uncaught exception ends the process", async () => {
    const crash = [
      { id: "go", z: "tab", type: "inject", props: [], wires: [["crash"]] },
      { id: "crash", z: "tab", type: "function", func: "Promise.reject(new Error('not ours'));", wires: [] },
    ];
    const { red, relay, switchOn } = await onEmbeddedBroker(crash);
    await switchOn();
    await fetch(`${red.url}/inject/go`, { method: "POST" }).catch(() => {});
    assert.equal(await red.exited, 1);
    await until(() => !relay.firmware.pin);
  });
});
