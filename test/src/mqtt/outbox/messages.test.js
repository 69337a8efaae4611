const assert = require("node:assert/strict");
const { openOutbox } = require("../../../support/outbox");
const { range } = require("../../../support/store");

describe("messages in the outbox", () => {
  it("keeps payload, QoS and retain over a kill", async () => {
    const rig = await openOutbox();
    const bytes = Buffer.from([0, 255, 128]);
    const fates = [
      rig.outbox.send("flow/é", bytes, { qos: 2, retain: true }),
      rig.outbox.send("flow/empty", "", { qos: 0 }),
    ];
    bytes.fill(1);
    assert.deepEqual(await Promise.all(fates), ["queued", "queued"]);
    const next = await rig.afterKill();
    await next.drain();
    assert.deepEqual(next.link.taken.items, [
      { topic: "flow/é", payload: Buffer.from([0, 255, 128]), qos: 2, retain: true },
      { topic: "flow/empty", payload: Buffer.alloc(0), qos: 0, retain: false },
    ]);
    assert.equal(await next.outbox.send("flow/now", "x", { qos: 1 }), "sent");
  });

  it("never keeps a command for later", async () => {
    const rig = await openOutbox();
    const commands = ["ss/c/air/relay", "ss/air/control/relay/1", "/dev/ttyACM0/r/command"];
    for (const topic of commands) await assert.rejects(rig.outbox.send(topic, "on", { qos: 1 }), /never kept/);
    await rig.drain();
    rig.link.stalled = true;
    const cutOff = rig.outbox.send(commands[0], "on", { qos: 1 });
    rig.link.down();
    await assert.rejects(cutOff, /never kept/);
    assert.equal(await rig.outbox.send("ss/d/control/command", "1", { qos: 1 }), "queued");
    await rig.drain();
    assert.equal(await rig.outbox.send(commands[0], "off", { qos: 1 }), "sent");
    assert.deepEqual(
      rig.link.taken.items.map(({ payload }) => String(payload)),
      ["1", "off"],
    );
  });

  it("refuses a bad topic, a payload above 8 MiB and, when so set, a message for a full queue", async () => {
    const rig = await openOutbox({ outboxLimit: 1, outboxDrop: "newest" });
    const send = (topic, payload) => rig.outbox.send(topic, payload, { qos: 1 });
    await assert.rejects(send("a/#", "x"), { status: "bad topic" });
    await assert.rejects(send("flow/a", Buffer.alloc(8 * 1024 * 1024 + 1)), { status: "too large" });
    await send("flow/a", Buffer.alloc(8 * 1024 * 1024));
    await assert.rejects(send("flow/b", "x"), { status: "outbox full" });
    await rig.drain();
    assert.deepEqual(
      rig.on("flow/").map(({ payload }) => payload.length),
      [8 * 1024 * 1024],
    );
  });

  it("takes no more than a quarter of the store's size cap", async () => {
    const rig = await openOutbox({ historyMaxSize: 1 });
    await Promise.all(range(5).map((at) => rig.outbox.send("flow/big", String(at).padEnd(100_000), { qos: 1 })));
    await rig.drain();
    assert.deepEqual([rig.texts().map(Number), rig.metric("outbox_dropped_total")], [[3, 4], 3]);
  });

  it("drops a message that the broker will never take, and goes on", async () => {
    const rig = await openOutbox();
    await Promise.all(["a", "much too long", "b"].map((text) => rig.outbox.send("flow/x", text, { qos: 1 })));
    rig.link.largest = 5;
    await rig.drain();
    assert.deepEqual([rig.texts(), rig.metric("outbox_dropped_total")], [["a", "b"], 1]);
  });
});
