const { once } = require("node:events");
const { existsSync } = require("node:fs");
const { join } = require("node:path");
const { defer, tempDir } = require("./cleanup");
const { isolated } = require("./hub");
const { Inbox } = require("./wait");

const runtime = process.env.ROLLCALL_RUNTIME ?? join(__dirname, "../..");
const fromRuntime = (name) => require(require.resolve(name, { paths: [runtime] }));
const helper = fromRuntime("node-red-node-test-helper");
helper.init(require.resolve("node-red", { paths: [runtime] }));
// The helper's own setFlows gives up after 300 ms, which a busy machine can miss.
const flows = fromRuntime("@node-red/runtime/lib/flows");
const { events } = fromRuntime("@node-red/util");

// Each load registers the nodes anew, and with them their listeners.
events.setMaxListeners(0);

// The helper reports a call only to listeners on a node that exists, which misses what a node says as it starts.
let watchNode;
const { prototype } = fromRuntime("@node-red/runtime/lib/nodes/Node");
const { status, error } = prototype;
prototype.status = function (shown) {
  watchNode(this.id).statuses.push(shown);
  return status.call(this, shown);
};
prototype.error = function (cause, message) {
  watchNode(this.id).errors.push(String(cause?.message ?? cause));
  return error.call(this, cause, message);
};

const ourNodes = Object.values(require("../../package.json")["node-red"].nodes)
  .map((file) => join(__dirname, "../..", file))
  .filter(existsSync)
  .map(require);

/**
 * Runs `nodes` in the test helper beside a hub with the id "hub". A node without `wires` gets a sink on each of
 * two outputs. `watch(id)` gives a node's `sent`, `sent2`, `errors` and `statuses`, from its start.
 */
async function loadFlow(nodes, hubSettings = {}, credentials = {}) {
  const settings = { hubId: "test-hub", dataDir: tempDir(), ...(await isolated()), ...hubSettings };
  const watched = new Map();
  const watch = (id) => {
    if (!watched.has(id)) {
      watched.set(id, { sent: new Inbox(), sent2: new Inbox(), errors: new Inbox(), statuses: new Inbox() });
    }
    return watched.get(id);
  };
  const sink = (RED) =>
    RED.nodes.registerType("sink", function ({ of, inbox, ...config }) {
      RED.nodes.createNode(this, config);
      this.on("input", (message) => watch(of)[inbox].push(message));
    });
  const flowOf = (list, hub) => [
    { id: "tab", type: "tab" },
    ...(hub ? [{ id: "hub", type: "rollcall-hub", ...hub }] : []),
    ...list.flatMap((node) => [
      { z: "tab", x: 0, y: 0, hub: "hub", wires: [[`${node.id}-sent`], [`${node.id}-sent2`]], ...node },
      ...["sent", "sent2"].map((inbox) => ({
        id: `${node.id}-${inbox}`,
        z: "tab",
        type: "sink",
        of: node.id,
        inbox,
        wires: [],
      })),
    ]),
  ];
  watchNode = watch;
  defer(() => helper.unload());
  await helper.load([...ourNodes, sink], flowOf(nodes, settings), credentials);
  return {
    helper,
    settings,
    watch,
    get hub() {
      return helper.getNode("hub").hub;
    },
    send: (id, message) => helper.getNode(id).receive(message),
    /** A full Deploy. `changes: null` removes the hub. */
    async deploy(list = nodes, changes = {}) {
      const started = once(events, "flows:started");
      await flows.setFlows(flowOf(list, changes && { ...settings, ...changes }), "full");
      await started;
    },
  };
}

module.exports = { loadFlow };
