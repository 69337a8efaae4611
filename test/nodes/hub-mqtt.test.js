const assert = require("node:assert/strict");
const { loadFlow } = require("../support/flow");
const { addStation } = require("../support/hub");
const { on } = require("../support/link");
const { connectClient } = require("../support/mqtt-client");
const { freePort } = require("../support/processes");
const { startScriptedBroker } = require("../support/scripted-broker");
const { until } = require("../support/wait");

const shows = (flow, id, text) => flow.watch(id).statuses.find((status) => status.text === text);

async function withClient(type, nodes) {
  const flow = await loadFlow(nodes.map((node) => ({ type, ...node })));
  await Promise.all(nodes.map(({ id }) => shows(flow, id, "connected")));
  return { flow, ...(await connectClient(`mqtt://127.0.0.1:${flow.settings.brokerPort}`, { filter: "t/#" })) };
}

describe("hub-mqtt-in", () => {
  it("passes on what the wildcards stood for, or what its pattern captured", async () => {
    const { flow, client } = await withClient("hub-mqtt-in", [
      { id: "wild", topic: "t/+/#" },
      { id: "narrow", topic: "t/#", pattern: "^t/(?<room>\\w+)/door/(\\d)$" },
    ]);
    client.publish("t/shed/window", "0");
    client.publish("t/shed/door/1", '{"open":true}', { qos: 1 });
    const { _msgid, ...message } = await flow.watch("narrow").sent.find();
    const common = { topic: "t/shed/door/1", payload: { open: true }, qos: 1, retain: false };
    assert.deepEqual(message, { ...common, captures: ["shed", "1"], groups: { room: "shed" } });
    await flow.watch("wild").sent.find(on("t/shed/door/1"));
    assert.deepEqual(
      flow.watch("wild").sent.items.map(({ captures }) => captures.join()),
      ["shed,window", "shed,door/1"],
    );
  });

  it("gives each payload in the chosen form, or an error that names its topic", async () => {
    const nodes = ["auto", "text", "json", "buffer"].map((format) => ({ id: format, format, topic: "t/x" }));
    const { flow, client } = await withClient("hub-mqtt-in", nodes);
    const [binary, long] = [Buffer.of(0xff, 0), "12345678901234567890"];
    for (const payload of ["\uFEFF[1]\r\n", "007", long, binary, "", "true"]) client.publish("t/x", payload);
    const got = async (id, count) => {
      await until(() => flow.watch(id).sent.items.length === count);
      return flow.watch(id).sent.items.map(({ payload }) => payload);
    };
    assert.deepEqual(await got("auto", 6), [[1], "007", long, binary, "", true]);
    assert.deepEqual(await got("text", 5), ["[1]\r\n", "007", long, "", "true"]);
    assert.deepEqual(await got("json", 3), [[1], Number(long), true]);
    assert.ok((await got("buffer", 6)).every(Buffer.isBuffer));
    assert.match(flow.watch("json").errors.items[0], /message on "t\/x" is not JSON/);
  });

  it("hears the hub's own readings once, and gets retained messages again after a Deploy", async () => {
    const { flow } = await withClient("hub-mqtt-in", [{ id: "in", topic: "ss/+/air/#" }]);
    const { sent } = flow.watch("in");
    const board = addStation(flow.hub, { id: "air", components: [{ id: "co2", kind: "sensor", type: "CO2" }] });
    await sent.find(on("ss/m/air/station"));
    const replayed = sent.next(({ topic, retain }) => topic === "ss/m/air/station" && retain);
    await flow.deploy();
    await replayed;
    for (const value of [492, 493]) board.record("co2", value);
    await sent.find(({ payload }) => payload === 493);
    assert.deepEqual(
      sent.items.filter(on("ss/d/air/co2")).map(({ payload }) => payload),
      [492, 493],
    );
  });

  it("gives up on a topic that would hang its pattern, and goes on", async () => {
    const { flow, client } = await withClient("hub-mqtt-in", [{ id: "in", topic: "t/#", pattern: "^t/(a+)+$" }]);
    const { sent, errors } = flow.watch("in");
    client.publish("t/a", "1");
    for (let n = 0; n < 200; n++) client.publish(`t/${"a".repeat(60)}!${n}`, "x");
    client.publish("t/a", "2");
    await sent.find(({ payload }) => payload === 2);
    assert.match(errors.items[0], /is too slow.*Avoid a repeat inside a repeat/);
  });

  it("refuses a bad topic or pattern by name", async () => {
    const flow = await loadFlow([
      { id: "topic", type: "hub-mqtt-in", topic: "a/#/b" },
      { id: "pattern", type: "hub-mqtt-in", pattern: "(" },
    ]);
    assert.match(await flow.watch("topic").errors.find(), /topic must be a topic in which \+ is a whole level/);
    assert.match(await flow.watch("pattern").errors.find(), /pattern must be a regular expression \(Unterminated/);
  });
});

describe("hub-mqtt-out", () => {
  it("publishes text, numbers, objects and bytes", async () => {
    const { flow, messages } = await withClient("hub-mqtt-out", [{ id: "out" }]);
    for (const payload of ["é", 0, false, { a: [1] }, Uint8Array.of(104, 105), null]) {
      flow.send("out", { topic: "t/x", payload });
    }
    await until(() => messages.items.length === 6);
    assert.deepEqual(
      messages.items.map(({ payload }) => payload),
      ["é", "0", "false", '{"a":[1]}', "hi", ""],
    );
  });

  it("refuses by name what cannot be published", async () => {
    const { flow, messages } = await withClient("hub-mqtt-out", [{ id: "out" }]);
    const ring = {};
    ring.ring = ring;
    for (const [change, cause] of [
      [{ topic: undefined }, /msg\.topic is undefined/],
      [{ topic: "t/+" }, /without the wildcards/],
      [{ qos: 3 }, /msg\.qos must be 0, 1 or 2/],
      [{ retain: "maybe" }, /msg\.retain must be true or false/],
      [{ payload: undefined }, /msg\.payload is missing/],
      [{ payload: ring }, /cannot be written as JSON/],
      [{ payload: Buffer.alloc(2 ** 20) }, /the broker accepts 1048576/],
    ]) {
      const error = flow.watch("out").errors.next();
      flow.send("out", { topic: "t/x", payload: "1", ...change });
      assert.match(await error, cause);
    }
    assert.deepEqual(messages.items, []);
  });

  it("keeps messages while the broker is away, with their QoS and retain, but fails a command", async () => {
    const port = await freePort();
    const nodes = [{ id: "free" }, { id: "fixed", topic: "t/fixed", qos: "2", retain: true }];
    const settings = { brokerUrl: `127.0.0.1:${port}`, mqttRetryFirst: 0.05, mqttRetryFactor: 1 };
    const flow = await loadFlow(
      nodes.map((node) => ({ type: "hub-mqtt-out", ...node })),
      settings,
    );
    flow.send("free", { topic: "ss/c/a/relay", payload: "on" });
    assert.match(await flow.watch("free").errors.find(), /never kept for later/);
    flow.send("free", { topic: "t/free", payload: "1", retain: true });
    flow.send("fixed", { topic: "t/other", payload: "2", qos: 0, retain: false });
    await shows(flow, "fixed", "connection refused, 2 queued");
    const { received, all } = await startScriptedBroker({}, port);
    await received.find(on("t/fixed"));
    const sent = all("publish").filter(({ topic }) => /^(t|ss\/c)\//.test(topic));
    assert.deepEqual(
      sent.map(({ topic, qos, retain }) => `${topic} ${qos} ${retain}`),
      ["t/free 1 true", "t/fixed 2 true"],
    );
    await shows(flow, "fixed", "connected");
  });
});
