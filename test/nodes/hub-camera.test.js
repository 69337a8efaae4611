const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { networkCamera, streamFrames } = require("../support/camera");
const { loadFlow } = require("../support/flow");
const { until } = require("../support/wait");

async function loadCamera(credentials) {
  const server = await networkCamera();
  const node = { id: "cam", type: "hub-camera", source: "url", url: server.url };
  const flow = await loadFlow([node], {}, credentials);
  return { server, node, flow, ...flow.watch("cam") };
}

describe("hub-camera", () => {
  it("joins with nothing typed, and stays idle", async () => {
    const flow = await loadFlow([{ id: "cam", type: "hub-camera" }]);
    await flow.watch("cam").statuses.find(({ text }) => text === "idle");
    assert.equal(flow.hub.registry.get("test-hub-camera").presence, "online");
  });

  it("answers any message with a photo, logged in with its credentials", async () => {
    const { flow, sent, server } = await loadCamera({ cam: { username: "ann", password: "sesame" } });
    server.answer = (request, response) =>
      request.headers.authorization ? streamFrames(request, response) : response.writeHead(401).end();
    flow.send("cam", { payload: "motion", kept: 1 });
    const { payload, filename, path, topic, kept } = await sent.find();
    assert.deepEqual([payload, topic, kept], [readFileSync(path), "test-hub-camera/camera", 1]);
    assert.match(filename, /^photo-.*\.jpg$/);
    assert.equal(server.requests[1].headers.authorization, `Basic ${btoa("ann:sesame")}`);
  });

  it("gives the flow each photo once, whoever asked for it", async () => {
    const { flow, sent } = await loadCamera();
    flow.send("cam", { command: "take-photo", payload: "a" });
    await sent.find();
    const { commands, registry } = flow.hub;
    await commands.send(registry.get("test-hub-camera").components.get("take-photo"), { value: "b" });
    await sent.find(({ filename }) => filename === "b.jpg");
    assert.deepEqual(
      sent.items.map(({ filename }) => filename),
      ["a.jpg", "b.jpg"],
    );
  });

  it("keeps its station, its connection and its timelapse over a Deploy, and ends them when removed", async () => {
    const { flow, sent, server, statuses } = await loadCamera();
    const left = [];
    flow.hub.registry.on("left", ({ id }) => left.push(id));
    flow.send("cam", { command: "timelapse", payload: { seconds_delay: 0.05 } });
    await statuses.find(({ text }) => /^timelapse \d/.test(text));
    await flow.deploy();
    const last = sent.items.length;
    await sent.next(() => sent.items.length > last + 2);
    assert.deepEqual([left, server.requests.length], [[], 1]);
    await flow.deploy([]);
    assert.deepEqual(left, ["test-hub-camera"]);
    await until(() => server.open.size === 0);
  });

  it("refuses a second camera with the same id, and keeps the first when that one is removed", async () => {
    const { flow, node } = await loadCamera();
    await flow.deploy([node, { ...node, id: "twin" }]);
    assert.match(await flow.watch("twin").errors.find(), /Give this one its own station id/);
    await flow.deploy([node]);
    assert.equal(flow.hub.registry.get("test-hub-camera").presence, "online");
  });

  it("names an unknown command", async () => {
    const { flow, errors } = await loadCamera();
    flow.send("cam", { command: "zoom" });
    assert.match(await errors.find(), /msg.command must be one of take-photo, timelapse, stop-timelapse, not "zoom"/);
  });

  it("refuses a login inside the URL without repeating it", async () => {
    const flow = await loadFlow([
      { id: "cam", type: "hub-camera", source: "url", url: "http://ann:sesame@127.0.0.1/" },
    ]);
    const error = await flow.watch("cam").errors.find();
    assert.match(error, /without a login/);
    assert.doesNotMatch(error, /sesame/);
  });
});
