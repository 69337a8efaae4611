const assert = require("node:assert/strict");
const { Failure } = require("../../../dist/src/model/failure");
const { command, startCommand } = require("../../support/command");
const { addStation, startHub } = require("../../support/hub");
const { connectClient } = require("../../support/mqtt-client");
const { event, until } = require("../../support/wait");

const co2 = { id: "co2", kind: "sensor", type: "CO2", units: "ppm" };
const relay = { id: "relay", kind: "actuator", type: "relay" };

async function setUp(execute) {
  const { hub, url, logs } = await startHub();
  const { client, messages } = await connectClient(url);
  const shed = addStation(hub, { id: "shed", components: [co2, { ...relay, alias: "/dev/ttyACM0/r" }] }, execute);
  await messages.find(({ topic }) => topic === "ss/m/shed/station");
  const env = { ROLLCALL_BROKER: url };
  const rollcall = (...args) => command(args, env);
  return { hub, logs, client, messages, shed, rollcall, start: (...args) => startCommand(args, env), env };
}

const announceOtto = (client) =>
  client.publishAsync("ss/m/otto/station", '{"relays": ["pump"],}', { qos: 1, retain: true });

describe("the rollcall command on a broker", () => {
  it("lists a hub's boards with their values, and stations that only left a description", async () => {
    const { hub, client, shed, rollcall } = await setUp();
    shed.record("co2", 492);
    await announceOtto(client);
    const [table, { json }, nobody] = await Promise.all([
      rollcall("list"),
      rollcall("list", "*/co2", "--json"),
      rollcall("list", "barn"),
    ]);
    assert.match(
      table.stdout,
      /otto +- +pump +actuator +- +stale +-\nshed +- +co2 +sensor +492 ppm +online +test-hub\n/,
    );
    assert.deepEqual(
      json.map(({ station, value, units }) => [station, value, units]),
      [["shed", 492, "ppm"]],
    );
    assert.equal(nobody.code, 1);
    assert.deepEqual(
      hub.registry.list().map(({ id }) => id),
      ["shed", "otto"],
    );
  });

  it("lists with a read-only login, and fails a set with it", async () => {
    const { hub, url, logs } = await startHub({
      brokerUsers: [{ user: "guest", password: "pw", access: "read-only" }],
    });
    const shed = addStation(hub, { id: "shed", components: [relay] });
    await until(() => hub.link.connected);
    const env = { ROLLCALL_BROKER: url, ROLLCALL_USER: "guest", ROLLCALL_PASSWORD: "pw" };
    assert.match((await command(["list"], env)).stdout, /shed .* online/);
    assert.ok(!logs.items.some((line) => /refused/.test(line)));
    const { code, stderr } = await command(["set", "shed", "on"], env);
    assert.deepEqual([code, shed.received], [1, []]);
    assert.match(stderr, /Check that this login may publish/);
  });

  it("confirms a set, by station or by port name, and toggles", async () => {
    const { shed, rollcall } = await setUp();
    const { code, stdout } = await rollcall("set", "shed", "ON");
    assert.deepEqual([code, stdout], [0, "shed/relay on: confirmed\n"]);
    const { json } = await rollcall("set", "/dev/ttyACM0/r", "toggle", "--json");
    assert.deepEqual(json, { ok: true, confirmed: true, station: "shed", component: "relay", value: false });
    assert.deepEqual(
      shed.received.map(({ value }) => value),
      [true, false],
    );
  });

  it("tells a command that was only sent from one that failed", async () => {
    const { client, messages, rollcall } = await setUp(() => Promise.reject(new Failure("No ack.", "no answer")));
    await announceOtto(client);
    const [sent, failed] = await Promise.all([rollcall("set", "otto/pump", "1"), rollcall("set", "shed", "on")]);
    assert.deepEqual([sent.code, sent.stdout], [3, "otto/pump on: sent, but not confirmed\n"]);
    await messages.find(({ topic, payload }) => topic === "ss/c/otto/pump" && payload === "on");
    assert.deepEqual([failed.code, failed.stdout], [1, ""]);
    assert.match(failed.stderr, /No ack/);
  });

  it("sends nothing for an ambiguous target or a bad value", async () => {
    const { hub, messages, rollcall } = await setUp();
    addStation(hub, { id: "barn", components: [relay] });
    const [both, bad] = await Promise.all([rollcall("set", "relay", "on"), rollcall("set", "shed", "maybe")]);
    assert.deepEqual([both.code, bad.code], [1, 1]);
    assert.match(both.stderr, /More than one output fits "relay": \w+\/relay, \w+\/relay/);
    assert.match(bad.stderr, /not "maybe"/);
    assert.ok(!messages.items.some(({ topic }) => topic.startsWith("ss/c/")));
  });

  it("describes a station, calls its function and gets its attribute", async () => {
    const { hub, rollcall } = await setUp();
    const [argument, result] = ["n", "twice"].map((name) => ({ name, type: "int" }));
    const components = [
      { id: "double", kind: "function", type: "double", argument, result, help: "Doubles \x1b[2Jit" },
      { id: "speed", kind: "attribute", type: "speed", valueType: "int" },
    ];
    addStation(hub, { id: "bot", components }, (_, { value = 4 }) => ({ value: value * 2, confirmed: true }));
    const [described, called, got, missing] = await Promise.all([
      rollcall("describe", "bot"),
      rollcall("call", "bot", "double", "-21"),
      rollcall("call", "bot", "speed"),
      rollcall("describe", "dalek"),
    ]);
    assert.match(described.stdout, /double\(n: int\) -> twice: int +Doubles \\u001b\[2Jit/);
    assert.deepEqual([called.stdout, got.stdout, missing.code], ["-42\n", "8\n", 1]);
  });

  it("watches the chosen readings until it has its count", async () => {
    const { client, start } = await setUp();
    const { output, exited } = start("watch", "*/t", "--count", "2", "--json");
    await until(() => {
      client.publish("ss/d/otto", '{"t": "21.5", "h": 40}');
      return output.items.length > 0;
    });
    client.publish("ss/d/otto/t", "21.5");
    assert.equal(await exited, 0);
    const readings = output.items
      .map((line) => JSON.parse(line))
      .map(({ component, value }) => `${component}=${value}`);
    assert.deepEqual(readings, ["t=21.5", "t=21.5"]);
  });

  it("publishes and subscribes, and prints a device's escape sequences as text", async () => {
    const { rollcall, env } = await setUp();
    assert.equal((await rollcall("pub", "note/a", "\x1b]0;hi\x07\nß", "--retain")).code, 0);
    assert.equal((await rollcall("sub", "note/#", "+/a", "-n", "1")).stdout, "note/a \\u001b]0;hi\\u0007\\u000aß\n");
    const piped = startCommand(["pub", "raw", "-r", "-f", "-"], env, { stdio: "pipe" });
    piped.child.stdin.end(Buffer.from([0xff, 0]));
    assert.equal(await piped.exited, 0);
    const { code, json, stderr } = await rollcall("sub", "raw", "-n", "2", "-d", "0.5", "--json");
    assert.deepEqual([code, json.base64, json.retained], [1, "/wA=", true]);
    assert.match(stderr, /Only 1 of 2 arrived/);
  });

  it("ends quietly at Ctrl-C, and when its reader has gone", async () => {
    const { client, start } = await setUp();
    await client.publishAsync("note", "hi", { qos: 1, retain: true });
    const [interrupted, cut] = [start("sub", "note"), start("sub", "note")];
    await Promise.all([interrupted.output.find(), cut.output.find()]);
    assert.equal(await interrupted.stop("SIGINT"), 0);
    cut.child.stdout.destroy();
    client.publish("note", "again");
    assert.equal(await cut.exited, 0);
    assert.deepEqual([interrupted.output.items, cut.output.items], [["note hi"], ["note hi"]]);
  });

  it("simulates labelled stations whose relays obey, and leaves nothing retained", async () => {
    const { hub, env, rollcall, start } = await setUp();
    const fleet = start("simulate", "--stations", "3", "--interval", "600");
    const station = await until(() => hub.registry.get("sim-3")?.presence === "online" && hub.registry.get("sim-3"));
    assert.equal(station.description.simulated, true);
    assert.equal((await rollcall("set", "sim-3", "on")).stdout, "sim-3/relay on: confirmed\n");
    const outcome = await hub.commands.send(station.components.get("relay"), { value: "toggle" });
    assert.deepEqual(outcome, { value: false, confirmed: true });
    assert.equal(await fleet.stop("SIGINT"), 0);
    assert.match(fleet.output.items.at(-1), /0 lost, 2 commands obeyed/);
    await until(() => station.presence === "offline");
    assert.doesNotMatch((await command(["sub", "ss/#", "-d", "0.3"], env)).stdout, /sim-/);
  });

  it("bounds a fleet by count and by time, and a killed one goes offline", async () => {
    const { hub, rollcall, start } = await setUp();
    const counted = await rollcall("simulate", "-s", "2", "-i", "0.01", "-n", "5", "--json");
    assert.deepEqual(counted.json, { ok: true, stations: 2, readings: 30, lost: 0, commands: 0 });
    assert.equal((await rollcall("simulate", "-d", "0.2")).code, 0);
    const fleet = start("simulate", "-s", "1", "--prefix", "doomed");
    await event(hub.registry, "reading", ({ component }) => component.station.id === "doomed-1");
    await fleet.stop("SIGKILL");
    await until(() => hub.registry.get("doomed-1").presence === "offline");
  });
});
