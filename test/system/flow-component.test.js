const assert = require("node:assert/strict");
const fs = require("node:fs");
const { join } = require("node:path");
const { tempDir } = require("../support/cleanup");
const { isolated } = require("../support/hub");
const { startNodeRed } = require("../support/node-red");

/** Stands in for a GPIO node: it logs each value, and like a real one takes none once it is closed. */
const PIN_NODE = `module.exports = (RED) => RED.nodes.registerType("pin", function (config) {
  RED.nodes.createNode(this, config);
  let open = true;
  this.on("input", ({ payload }) => open && console.log("pin " + config.id + " " + payload));
  this.on("close", () => { open = false; });
});`;

const on = (z, id, type, to, more) => ({ id, z, type, x: 1, y: 1, wires: [to], ...more });
const relay = (z, id, to, more) => on(z, id, "flow-component", to, { hub: "hub", kind: "switch", ...more });
const pin = (z, id) => on(z, id, "pin", []);

async function start(nodes) {
  const userDir = tempDir();
  fs.mkdirSync(join(userDir, "nodes"));
  fs.writeFileSync(join(userDir, "nodes/pin.js"), PIN_NODE);
  fs.writeFileSync(join(userDir, "nodes/pin.html"), '<script type="text/html" data-template-name="pin"></script>');
  const flow = [{ id: "hub", type: "rollcall-hub", ...(await isolated()) }, { id: "tab", type: "tab" }, ...nodes];
  const red = await startNodeRed({ flow, userDir });
  const pins = flow.filter(({ type }) => type === "pin");
  const allTold = () => Promise.all(pins.map(({ id }) => red.output.find((line) => line.endsWith(`${id} false`))));
  await allTold();
  /** The pins that were told off while the flows stopped. */
  async function toldOffBy(action) {
    const from = red.output.items.length;
    await action();
    const lines = red.output.items.slice(from);
    const stopping = lines.slice(
      lines.findIndex((line) => line.includes("Stopping")),
      lines.findIndex((line) => line.includes("Stopped")),
    );
    return stopping.flatMap((line) => /^pin (.+) false$/.exec(line)?.[1] ?? []).sort();
  }
  return { red, flow, toldOffBy };
}

describe("a flow-component switch in real Node-RED", () => {
  it("is told off at shutdown through every node that passes a message on without waiting", async () => {
    const rules = [{ t: "set", p: "topic", pt: "msg", to: "x", tot: "str" }];
    const { red, toldOffBy } = await start([
      relay("tab", "heater", ["loop", "direct", "change", "switch", "out", "sends", "returns", "delay"]),
      on("tab", "loop", "function", ["loop"], {
        func: "if (global.get('armed')) node.send(msg); global.set('armed', true);",
        outputs: 1,
      }),
      on("tab", "change", "change", ["after-change"], { rules }),
      on("tab", "switch", "switch", ["after-switch"], { property: "payload", rules: [{ t: "false" }], outputs: 1 }),
      on("tab", "out", "link out", [], { mode: "link", links: ["in"] }),
      on("tab", "in", "link in", ["after-link"], { links: ["out"] }),
      on("tab", "sends", "function", ["after-send"], { func: "node.send(msg);", outputs: 1 }),
      on("tab", "returns", "function", ["after-return"], { func: "return msg;", outputs: 1 }),
      on("tab", "delay", "delay", ["after-delay"], { pauseType: "delay", timeout: "5", timeoutUnits: "milliseconds" }),
      ...["change", "switch", "link", "send", "return", "delay"].map((way) => pin("tab", `after-${way}`)),
      pin("tab", "direct"),
    ]);
    assert.deepEqual(await toldOffBy(red.stop), ["after-change", "after-link", "after-send", "after-switch", "direct"]);
  });

  for (const type of ["full", "nodes"]) {
    it(`is told off by a Deploy (${type}) that ends, changes or unwires it, and by no other`, async () => {
      const ways = ["kept", "wired-more", "removed", "disabled", "changed", "unwired", "pin-disabled"];
      const { red, flow, toldOffBy } = await start([
        ...ways.flatMap((way) => [relay("tab", `${way}-relay`, [way]), pin("tab", way)]),
        ...[{ id: "other", type: "tab" }, relay("other", "tab-relay", ["tab-disabled"]), pin("other", "tab-disabled")],
        ...[
          { id: "sub", type: "subflow", name: "sub", in: [], out: [] },
          relay("sub", "inner", ["p"]),
          pin("sub", "p"),
        ],
        ...["stays", "goes"].map((id) => on("tab", id, "subflow:sub", [])),
      ]);
      const edits = {
        "wired-more-relay": { wires: [["wired-more", "kept"]] },
        "disabled-relay": { d: true },
        "changed-relay": { model: "SSR" },
        "unwired-relay": { wires: [[]] },
        "pin-disabled": { d: true },
        other: { disabled: true },
      };
      const next = flow
        .filter(({ id }) => id !== "removed-relay" && id !== "goes")
        .map((node) => ({ ...node, ...edits[node.id] }));
      const told = ["changed", "disabled", "goes-p", "pin-disabled", "removed", "tab-disabled", "unwired"];
      assert.deepEqual(await toldOffBy(() => red.deploy(next, type)), told);
      const withoutHub = await toldOffBy(() => red.deploy(next.slice(1), type));
      assert.deepEqual(withoutHub, ["changed", "kept", "kept", "stays-p", "wired-more"]);
    });
  }
});
