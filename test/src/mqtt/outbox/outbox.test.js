const assert = require("node:assert/strict");
const { cpSync, statSync } = require("node:fs");
const FakeTimers = require("@sinonjs/fake-timers");
const fc = require("fast-check");
const { Outbox } = require("../../../../dist/src/mqtt/outbox/outbox");
const { defer, tempDir } = require("../../../support/cleanup");
const { ScriptedLink } = require("../../../support/scripted-link");
const { DAY, daysAgo, openStore, range } = require("../../../support/store");
const { until } = require("../../../support/wait");

async function openOutbox(settings) {
  const link = new ScriptedLink();
  const rig = await openStore({
    ...settings,
    more: (context, store) => ({ outbox: new Outbox(context, link, store) }),
  });
  rig.registry.on("reading", (reading) => {
    rig.outbox.sendReading(reading, `ss/d/air/${reading.component.id}`, String(reading.value));
  });
  const on = (prefix) => link.taken.items.filter(({ topic }) => topic.startsWith(prefix));
  const backlogged = () => on("ss/b/").flatMap(({ payload }) => JSON.parse(payload));
  return {
    ...rig,
    link,
    on,
    backlogged,
    read(values, id = "co2") {
      for (const value of values) rig.registry.record(rig.air().components.get(id), value);
    },
    late: () => backlogged().map(({ value }) => value),
    live: () => on("ss/d/").map(({ payload }) => Number(payload)),
    texts: () => on("flow/").map(({ payload }) => String(payload)),
    saved: () => until(() => !rig.outbox.readings.holding.entries.first),
    async drain() {
      link.up();
      await until(() => rig.metric("outbox_queued") === 0 && link.unacknowledged.length === 0);
    },
    /** A second hub on the files as `kill -9` would leave them now. */
    afterKill() {
      const dataDir = tempDir();
      cpSync(rig.dataDir, dataDir, { recursive: true });
      return openOutbox({ ...settings, dataDir });
    },
  };
}

function fake(...toFake) {
  const clock = FakeTimers.install({ now: Date.now(), toFake });
  defer(() => clock.uninstall());
  return clock;
}

describe("the outbox", () => {
  describe("with readings", () => {
    it("publishes live, and leaves the disk alone while the broker acknowledges", async () => {
      const clock = fake("setInterval", "clearInterval");
      const rig = await openOutbox({ qos: 2 });
      await rig.drain();
      const size = statSync(`${rig.file}-wal`).size;
      rig.read(range(100));
      await until(() => rig.live().length === 100);
      await clock.tickAsync(5000);
      assert.deepEqual(rig.link.taken.items[0], { topic: "ss/d/air/co2", payload: "0", qos: 2 });
      assert.equal(statSync(`${rig.file}-wal`).size, size);
      assert.equal(rig.status("outbox"), "empty");
    });

    it("sends what the broker missed on the backlog topics, oldest first, with its own times", async () => {
      const rig = await openOutbox({ qos: 0 });
      const time = Date.now() - 5000;
      rig.record("co2", 400, time);
      rig.record("relay/1", true, time + 1);
      rig.record("co2", 401.5, time + 2);
      await until(() => rig.status("outbox") === "queueing");
      assert.equal(rig.metric("outbox_queued"), 3);
      await rig.drain();
      assert.deepEqual(rig.link.taken.items, [
        { topic: "ss/b/air/co2", qos: 1, payload: `[{"time":${time},"value":400},{"time":${time + 2},"value":401.5}]` },
        { topic: "ss/b/air/relay/1", qos: 1, payload: `[{"time":${time + 1},"value":true}]` },
      ]);
      assert.deepEqual(await rig.values("co2"), [400, 401.5]);
    });

    for (const broker of ["away", "stalled"]) {
      it(`starts to write within three quarters of a second while the broker is ${broker}`, async () => {
        const clock = fake("setInterval", "clearInterval");
        const rig = await openOutbox();
        if (broker === "stalled") await rig.drain();
        rig.link.stalled = true;
        rig.read([1, 2, 3]);
        clock.tick(750);
        await rig.saved();
        const next = await rig.afterKill();
        await next.drain();
        assert.deepEqual(next.late(), [1, 2, 3]);
      });
    }

    it("takes a reading out of the queue again when its acknowledgement comes late", async () => {
      const rig = await openOutbox();
      await rig.drain();
      rig.link.stalled = true;
      rig.read([1, 2, 3]);
      await rig.saved();
      rig.link.acknowledge(2);
      rig.link.down();
      await rig.stop();
      const next = await openOutbox({ dataDir: rig.dataDir });
      await next.drain();
      assert.deepEqual([rig.live(), next.late()], [[1, 2], [3]]);
    });

    it("hands a stalled broker no more than 5,000 readings, and none after five seconds", async () => {
      const clock = fake("setInterval", "clearInterval");
      for (const [first, ms] of [
        [5001, 0],
        [1, 5250],
      ]) {
        const rig = await openOutbox();
        await rig.drain();
        rig.link.stalled = true;
        rig.read(range(first));
        await clock.tickAsync(ms);
        rig.read([first]);
        await rig.drain();
        assert.equal(rig.live().length, Math.min(first, 5000));
        assert.deepEqual([...rig.live(), ...rig.late()], range(first + 1));
      }
    });

    it("has one page of backlog with the broker at a time, and lets live readings pass", async () => {
      const rig = await openOutbox();
      rig.read(range(3500));
      await rig.saved();
      rig.link.up();
      rig.link.stalled = true;
      await until(() => rig.link.unacknowledged.length > 0);
      rig.read([-1]);
      rig.link.acknowledge();
      assert.deepEqual([rig.late().length, rig.live()], [1000, [-1]]);
      await rig.drain();
      assert.deepEqual(rig.late(), range(3500));
    });

    it("keeps each backlog payload within 32 KiB, and counts a value that is too long to keep", async () => {
      const rig = await openOutbox();
      const texts = range(100).map((at) => String(at).padEnd(2048, "€"));
      rig.read([...texts, "x".repeat(2049)], "note");
      await rig.saved();
      await rig.drain();
      assert.deepEqual(rig.late(), texts);
      assert.ok(rig.on("ss/b/").every(({ payload }) => Buffer.byteLength(payload) <= 32 * 1024));
      assert.equal(rig.metric("outbox_dropped_total"), 1);
    });

    for (const [outboxDrop, kept] of [
      ["oldest", range(10, 15)],
      ["newest", range(10)],
    ]) {
      it(`drops the ${outboxDrop} above its limit, says so once, and knows the count after a restart`, async () => {
        const rig = await openOutbox({ outboxLimit: 10, outboxDrop });
        rig.read(range(11));
        await until(() => rig.status("outbox") === "outbox dropping");
        rig.read(range(14, 11));
        await rig.stop();
        assert.equal(rig.logs.items.filter((line) => line.includes("has reached a limit")).length, 1);
        const next = await openOutbox({ dataDir: rig.dataDir });
        assert.equal(next.metric("outbox_dropped_total"), 15);
        await next.drain();
        assert.deepEqual(next.late(), kept);
        assert.deepEqual(await next.values("co2"), range(25));
      });
    }

    it("drops what has grown too old, but not for a jump of the clock", async () => {
      const clock = fake("Date");
      const rig = await openOutbox({ outboxDays: 2 });
      const now = Date.now();
      for (const jump of [0, -400 * DAY, 400 * DAY]) {
        clock.setSystemTime(now + jump);
        rig.read([jump]);
        await rig.outbox.readings.holding.save();
      }
      assert.deepEqual([rig.metric("outbox_queued"), rig.metric("outbox_dropped_total")], [3, 0]);
      await rig.stop();
      clock.setSystemTime(now + 3 * DAY);
      const next = await openOutbox({ dataDir: rig.dataDir, outboxDays: 2 });
      await next.drain();
      assert.deepEqual([next.late(), next.metric("outbox_dropped_total")], [[400 * DAY], 2]);
    });

    it("still has a queued reading after history has pruned it, or with history off", async () => {
      const rig = await openOutbox({ historyEnabled: false, historyRawDays: 1, historyDays: 1 });
      rig.record("co2", 7, daysAgo(5));
      await rig.saved();
      await rig.settle();
      assert.deepEqual(await rig.values("co2"), []);
      await rig.drain();
      assert.deepEqual(rig.backlogged(), [{ time: daysAgo(5), value: 7 }]);
    });

    it("delivers both readings where a clock that was set back gives them one time", async () => {
      const rig = await openOutbox();
      const time = Date.now();
      for (const value of [1, 2]) {
        rig.record("co2", value, time);
        await rig.outbox.readings.holding.save();
      }
      await rig.drain();
      assert.deepEqual(
        [rig.late(), await rig.values("co2")],
        [
          [1, 2],
          [1, 2],
        ],
      );
    });

    it("bounds its memory without a usable store, counts the drops, and delivers the rest", async () => {
      const first = await openStore();
      const rig = await openOutbox({ dataDir: first.dataDir, historyEnabled: false });
      assert.equal(rig.status("store"), "store in use");
      const text = "x".repeat(2000);
      rig.read(
        range(8000).map((at) => `${at} ${text}`),
        "note",
      );
      const dropped = rig.metric("outbox_dropped_total");
      assert.ok(dropped > 0 && rig.metric("outbox_queued") * 2000 < 16 * 1024 * 1024);
      await rig.drain();
      assert.deepEqual(
        rig.late().map((value) => Number.parseInt(value, 10)),
        range(8000 - dropped, dropped),
      );
    });
  });

  describe("with messages", () => {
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

  it("delivers each reading once and each message in order, whatever the broker does and when", async () => {
    const rig = await openOutbox();
    const lanes = [rig.outbox.readings, rig.outbox.messages];
    let count = 0;
    const steps = {
      send() {
        rig.read([count]);
        rig.outbox.send("flow/n", String(count++), { qos: 1 });
      },
      up: () => rig.link.up(),
      down: () => rig.link.down(),
      stall: () => Object.assign(rig.link, { stalled: true }),
      acknowledge: () => rig.link.acknowledge(2),
      startSaving: () => void lanes.map(({ holding }) => holding.save()),
      save: () => Promise.all(lanes.map(({ holding }) => holding.save())),
      turn: () => new Promise(setImmediate),
    };
    const step = fc.constantFrom("send", "send", ...Object.keys(steps));
    const property = fc.asyncProperty(fc.array(step, { minLength: 40, maxLength: 80 }), async (names) => {
      for (const name of names) await steps[name]();
      await rig.drain();
      await until(() => rig.texts().length >= count);
      assert.deepEqual(rig.texts().map(Number), range(count));
      assert.deepEqual(
        [...rig.live(), ...rig.late()].sort((a, b) => a - b),
        range(count),
      );
    });
    await fc.assert(property, { seed: 3, numRuns: 20, endOnFailure: true });
  });
});
