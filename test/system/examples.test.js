const assert = require("node:assert/strict");
const fs = require("node:fs");
const { join } = require("node:path");
const { connectClient } = require("../support/mqtt-client");
const { printed, printer, startNodeRed } = require("../support/node-red");
const { freePort } = require("../support/processes");
const { until } = require("../support/wait");

const folder = join(__dirname, "../../examples");
const files = fs.readdirSync(folder).filter((file) => file.endsWith(".json"));
const read = (file) => JSON.parse(fs.readFileSync(join(folder, file), "utf8"));

/** Deploys examples as they are, but for free port numbers and Debug nodes that print. */
async function deploy(...chosen) {
  const [brokerPort, sharePort] = [await freePort(), await freePort()];
  const nodes = new Map(chosen.flatMap(read).map((node) => [node.id, node]));
  const json = JSON.stringify(
    [...nodes.values()].map((node) => (node.type === "debug" ? printer(node.id, node.z) : node)),
  );
  const red = await startNodeRed({
    flow: JSON.parse(json.replaceAll("18830", brokerPort).replaceAll("18831", sharePort)),
  });
  const { client, messages } = await connectClient(`mqtt://127.0.0.1:${brokerPort}`);
  const heard = (pattern, payload) =>
    messages.find((each) => pattern.test(each.topic) && (payload ?? each.payload) === each.payload, 30_000);
  for (const kind of ["co2", "temperature", "light", "relay", "lights"]) await heard(new RegExp(`^ss/d/.*/${kind}$`));
  const click = (id) => fetch(`${red.url}/inject/${id}`, { method: "POST" });
  return { red, client, messages, heard, click, sharePort, shown: (id, accept) => printed(red, id, accept) };
}

const checks = {
  async "First sensor"({ shown }) {
    await shown("first-show", ({ units }) => units === "lux");
    assert.equal((await shown("first-log")).units, "ppm");
  },
  async "Relay from a button and MQTT"({ click, client, heard, shown }) {
    await click("relay-on");
    await heard(/^lamp\/state$/, "true");
    await client.publishAsync("lamp/set", "toggle");
    await heard(/^lamp\/state$/, "false");
    await client.publishAsync("lamp/set", "dim");
    assert.match((await shown("relay-error")).error.message, /not "dim"/);
  },
  async Thermostat({ red, heard, messages }) {
    await heard(/^ss\/d\/.*\/relay$/, "on");
    const off = () =>
      messages.next(({ topic, payload }) => /^ss\/d\/.*\/relay$/.test(topic) && payload === "off", 30_000);
    const warm = off();
    const port = "/simulated/examples/climate";
    await fetch(`${red.url}/rollcall-editor/rollcall-examples/release`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify({ port }),
    });
    await warm;
  },
  async "CO2 alarm"({ red, shown, messages }) {
    // The simulated level climbs from 800 ppm as the process starts, and passes 1000 within a quarter of a minute.
    await messages.find(({ topic, payload }) => topic.endsWith("/co2") && payload > 1000, 110_000);
    await shown("alarm-say", ({ payload }) => payload === "Open a window");
    assert.equal(red.output.items.filter((line) => line.includes("Open a window")).length, 1);
  },
  async "Roll-call"({ click, shown }) {
    await click("call-ask");
    const types = (await shown("call-show")).payload.map(({ type }) => type);
    for (const type of ["CO2", "humidity", "relay"]) assert.ok(types.includes(type), type);
  },
  async "Alert when a station goes quiet"({ click, shown, red }) {
    await click("quiet-unplug");
    await shown("quiet-alert", ({ payload }) => payload === "Simulated light is offline");
    const back = red.output.next((line) => line.includes("Simulated light is online"));
    await click("quiet-plug");
    await back;
  },
  async "Two hubs"({ click, shown, heard }) {
    assert.equal((await shown("hubs-show")).units, "°C");
    await heard(/^ss\/d\/sim-relay-964c57\/relay$/, "off");
    await click("hubs-toggle");
    const { payload, confirmed } = await shown("hubs-done");
    assert.deepEqual([payload, confirmed], [true, true]);
  },
  async "Drive a robot"({ click, shown, heard, sharePort }) {
    await click("robot-short");
    await heard(/drive_forward_time_ms$/, "300");
    await click("robot-go");
    assert.equal((await shown("robot-show")).payload, 2);
    assert.equal((await fetch(`http://127.0.0.1:${sharePort}/forward`, { method: "POST" })).status, 200);
  },
  async Timelapse({ click, red }) {
    await click("timelapse-many");
    const photos = join(red.userDir, "rollcall/rollcall-examples/photos/examples-camera");
    const [first] = await until(
      () => fs.readdirSync(photos).filter((file) => file.endsWith(".jpg")).length >= 2 && fs.readdirSync(photos).sort(),
    );
    assert.match(first, /^plant/);
    assert.equal(fs.readFileSync(join(photos, first)).readUInt16BE(), 0xffd8);
  },
  async "History to CSV"({ red }) {
    const response = await fetch(`${red.url}/climate.csv`);
    assert.match(response.headers.get("content-type"), /^text\/csv/);
    assert.match(await response.text(), /temperature.*\d\.\d/);
  },
  async "A flow as a sensor"({ heard }) {
    const { payload } = await heard(/^ss\/d\/dew-point\/dew-point$/);
    assert.ok(payload > 3 && payload < 18, payload);
  },
};

describe("the example flows", () => {
  for (const file of files) {
    const title = file.replace(/^\d+ |\.json$/g, "");
    it(`"${title}" does what its comment says`, async () => {
      assert.ok(read(file).some(({ type, info }) => type === "comment" && info.length > 100));
      await checks[title](await deploy(file));
    });
  }

  it("show every node, and run side by side without a warning", async () => {
    const types = new Set(files.flatMap(read).map(({ type }) => type));
    assert.deepEqual(
      Object.keys(require("../../package.json")["node-red"].nodes).filter((type) => !types.has(type)),
      [],
    );
    const all = await deploy(...files);
    await checks["Two hubs"](all);
    await checks["First sensor"](all);
    assert.deepEqual(
      all.red.output.items.filter((line) => /\[(warn|error)\] \[/.test(line)),
      [],
    );
  });
});
