const assert = require("node:assert/strict");
const fc = require("fast-check");
const { findTarget } = require("../../../dist/src/model/select");
const { isSwitch } = require("../../../dist/src/model/station");
const { Thinning } = require("../../../dist/src/model/thinning");
const { coerce, parseSwitch } = require("../../../dist/src/model/values");
const { addStation, makeContext } = require("../../support/hub");
const { virtualTime } = require("../../support/virtual-time");

const sensor = (id) => ({ id, kind: "sensor", type: id });
const relay = (id = "relay") => ({ id, kind: "actuator", type: "relay" });

describe("the registry", () => {
  it("makes a silent remote station stale by the monotonic clock, and brings it back when heard", async () => {
    const clock = virtualTime();
    const context = makeContext();
    const shed = addStation(context, { id: "shed", source: "mqtt", components: [sensor("t")] });
    clock.setSystemTime(Date.now() + 86_400_000);
    await clock.tickAsync(29_000);
    assert.equal(shed.station.presence, "online");
    await clock.tickAsync(2000);
    assert.equal(shed.station.presence, "stale");
    shed.record("t", 1);
    context.registry.setExpiry(shed.station, 0);
    await clock.tickAsync(600_000);
    assert.equal(shed.station.presence, "online");
  });

  it("keeps one listener's failure from the others", () => {
    const context = makeContext();
    const values = [];
    context.registry.on("reading", () => assert.fail("broken"));
    context.registry.on("reading", ({ value }) => values.push(value));
    addStation(context, { id: "a", components: [sensor("t")] }).record("t", 1);
    assert.deepEqual([values, context.logs.items], [[1], ["A listener failed: broken"]]);
  });

  it("refuses names that would break a topic, and takes __proto__ as a name like any other", () => {
    const context = makeContext();
    for (const id of ["a/b", "a+", "#", "a\u0000", "\uffff", "", "x".repeat(129)]) {
      assert.throws(() => addStation(context, { id, components: [] }), /cannot be a station id/);
    }
    const { station } = addStation(context, { id: "__proto__", components: [sensor("__proto__")] });
    assert.deepEqual(context.registry.list(), [station]);
  });

  it("takes 256 components and refuses 257", () => {
    const context = makeContext();
    const components = Array.from({ length: 257 }, (_, at) => sensor(`s${at}`));
    assert.equal(addStation(context, { id: "a", components: components.slice(1) }).station.components.size, 256);
    assert.throws(() => addStation(context, { id: "b", components }), /257 components; the limit is 256/);
  });

  it("refuses remote station 50,001, but still takes this hub's own board", () => {
    const context = makeContext();
    const remote = (id) => context.registry.attach({ id, source: "mqtt", components: [] }, {});
    for (let at = 0; at < 50_000; at++) remote(`s${at}`);
    assert.throws(() => remote("one-more"), /50000 stations, which is the limit/);
    assert.equal(addStation(context, { id: "mine", components: [] }).station.presence, "online");
  });
});

describe("choosing a command's target", () => {
  const target = ({ registry }, selector) => findTarget(registry, selector, "relay", isSwitch);

  it("prefers an exact id to another station's name, and refuses a type that fits twice", () => {
    const context = makeContext();
    const { station } = addStation(context, { id: "heater", components: [relay("relay/1"), relay("relay/2")] });
    context.registry.rename(addStation(context, { id: "b", components: [relay("relay/1")] }).station, "heater");
    assert.equal(target(context, { station: "heater", component: "relay/1" }).station, station);
    assert.throws(() => target(context, { station: "heater", component: "relay" }), /More than one relay/);
  });

  it("does not send an unplugged relay's commands to the one beside it, but follows a board that moved", () => {
    const clock = virtualTime();
    const context = makeContext();
    const [heater, pump] = ["heater", "pump"].map((id) => addStation(context, { id, components: [relay()] }).station);
    context.registry.detach(heater);
    assert.throws(() => target(context, {}), /More than one relay fits: heater\/relay, pump\/relay/);
    context.registry.detach(pump);
    clock.tick(1000);
    addStation(context, { id: "moved", components: [relay()] });
    assert.equal(target(context, {}).station.id, "moved");
  });

  it("does not take the first relay to turn up after a restart for the only one", async () => {
    const clock = virtualTime();
    const context = makeContext();
    context.registry.restore({ description: { id: "heater", source: "usb", components: [relay()] }, lastHeard: 1 });
    addStation(context, { id: "pump", components: [relay()] });
    assert.throws(() => target(context, {}), /More than one relay/);
    await clock.tickAsync(10_001);
    assert.equal(target(context, {}).station.id, "pump");
  });
});

describe("values", () => {
  it("of any shape are either typed as asked or refused by name", () => {
    const fits = {
      bool: (v) => typeof v === "boolean",
      int: Number.isInteger,
      float: Number.isFinite,
      str: (v) => typeof v === "string",
    };
    fc.assert(
      fc.property(fc.anything(), fc.constantFrom(...Object.keys(fits)), (input, type) => {
        try {
          return fits[type](coerce(input, type, "It"));
        } catch (error) {
          return error.status === "bad value";
        }
      }),
      { seed: 7, numRuns: 1000 },
    );
  });

  it("for a switch may have any case and stray white space", () => {
    assert.deepEqual(["\ufeffON\r\n", " False", 1, "0", "on off", 2, "01"].map(parseSwitch), [
      true,
      false,
      true,
      false,
      undefined,
      undefined,
      undefined,
    ]);
  });
});

describe("thinning", () => {
  it("passes one reading every N seconds, but never holds back a switch's change", () => {
    const clock = virtualTime();
    const thinning = new Thinning({ send: "all", deadband: 0, every: 5 });
    const [number, toggle] = [{}, {}];
    const passed = [];
    for (let second = 0; second <= 10; second++, clock.tick(999)) {
      if (thinning.passes({ component: number, value: second })) passed.push(second);
      assert.ok(thinning.passes({ component: toggle, value: second % 2 === 0 }));
    }
    assert.deepEqual(passed, [0, 5, 10]);
  });

  it("sees a change in a list, and a move of exactly the dead band", () => {
    const passing = (rule, values, component = {}) => {
      const thinning = new Thinning({ send: "change", deadband: 0, every: 0, ...rule });
      return values.filter((value) => thinning.passes({ component, value }));
    };
    assert.deepEqual(
      passing({}, [
        [1, 2],
        [1, 2],
        [1, 3],
      ]),
      [
        [1, 2],
        [1, 3],
      ],
    );
    assert.deepEqual(passing({ deadband: 0.2 }, [21.1, 21.2, 21.3]), [21.1, 21.3]);
  });
});
