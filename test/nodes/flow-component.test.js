const assert = require("node:assert/strict");
const { loadFlow } = require("../support/flow");
const { event } = require("../support/wait");

const type = "flow-component";
const heater = { id: "heater", type, kind: "switch", station: "shed" };
const air = { id: "air", type, station: "shed", componentType: "Temperature", units: "degC", model: "BME280" };

const componentOf = (flow, id) => flow.hub.registry.get("shed").components.get(id);
const command = (flow, value) => flow.hub.commands.send(componentOf(flow, "relay"), { value });

describe("flow-component", () => {
  it("is a sensor with a station of its own when nothing is typed", async () => {
    const flow = await loadFlow([
      { id: "a", type },
      { id: "b", type },
    ]);
    flow.send("a", { payload: 7 });
    await flow.watch("a").statuses.find(({ text }) => text === "7");
    const values = flow.hub.registry.list().map(({ components }) => components.get("value").last?.value);
    assert.deepEqual(values, [7, undefined]);
  });

  it("describes its sensor, reads the chosen property, and fails a message without a value", async () => {
    const flow = await loadFlow([{ ...air, name: "Air", property: "payload.celsius" }]);
    const description = {
      id: "temperature",
      kind: "sensor",
      type: "Temperature",
      name: "Air",
      units: "°C",
      model: "BME280",
    };
    assert.deepEqual(componentOf(flow, "temperature").description, description);
    flow.send("air", { payload: { celsius: 21.5 } });
    await flow.watch("air").statuses.find(({ text }) => text === "21.5 °C");
    flow.send("air", {});
    assert.match(await flow.watch("air").errors.find(), /This message has no "payload.celsius"/);
  });

  it("confirms through its own output, without a loop", async () => {
    const flow = await loadFlow([{ ...heater, confirm: true, wires: [["heater", "heater-sent"]] }]);
    assert.deepEqual(await command(flow, "on"), { value: true, confirmed: true });
    await command(flow, "off");
    const { sent } = flow.watch("heater");
    await sent.find(() => sent.items.length >= 3);
    assert.deepEqual(
      sent.items.map(({ topic, payload }) => `${topic} ${payload}`),
      ["shed/relay false", "shed/relay true", "shed/relay false"],
    );
  });

  it("ignores its own reading when that comes back to it", async () => {
    const flow = await loadFlow([air]);
    flow.send("air", { payload: 1, station: "shed", component: "temperature" });
    assert.equal(componentOf(flow, "temperature").last, undefined);
  });

  it("neither leaves nor goes off in a full Deploy, even one that moves it and changes the hub", async () => {
    const flow = await loadFlow([heater, air]);
    const { sent } = flow.watch("heater");
    await command(flow, "on");
    await sent.find(({ payload }) => payload);
    const events = [];
    for (const name of ["joined", "changed", "left"]) flow.hub.registry.on(name, () => events.push(name));
    await flow.deploy([air, { ...heater, x: 200, name: "", expiry: "0" }], { expiry: 60 });
    await sent.find(() => sent.items.length >= 3);
    assert.deepEqual([sent.items.map(({ payload }) => payload), events], [[false, true, true], []]);
  });

  it("starts from off when its settings change", async () => {
    const flow = await loadFlow([heater]);
    await command(flow, "on");
    await flow.deploy([{ ...heater, model: "SSR" }]);
    const { description, last } = componentOf(flow, "relay");
    assert.deepEqual([description.model, last.value], ["SSR", false]);
  });

  it("takes its component away when removed, and the station when the last is disabled", async () => {
    const flow = await loadFlow([heater, air]);
    const { registry } = flow.hub;
    const changed = event(registry, "changed");
    await flow.deploy([air]);
    assert.deepEqual([...(await changed).components.keys()], ["temperature"]);
    await Promise.all([event(registry, "left"), flow.deploy([{ ...air, d: true }])]);
  });

  it("refuses a second node for one component", async () => {
    const flow = await loadFlow([heater, { ...heater, id: "twin" }]);
    assert.match(await flow.watch("twin").errors.find(), /Another node is already shed\/relay/);
  });
});
