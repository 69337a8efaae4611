// Each measure gives one round's figures, by name.
const assert = require("node:assert/strict");
const { setTimeout: sleep } = require("node:timers/promises");
const { stockBoards, usbPorts } = require("../support/boards");
const { cleanUp, tempDir } = require("../support/cleanup");
const { seedHistory } = require("../support/history-seed");
const { startHub } = require("../support/hub");
const { startMosquitto } = require("../support/mosquitto");
const { connectClient } = require("../support/mqtt-client");
const { startNodeRed } = require("../support/node-red");
const { cpuOf, diskBytesOf, megabytesOf, PROBE_ARGS, probe } = require("../support/vitals");
const { hubFlow, MOSQUITTO, pace, startBareBroker, startRig, TAB } = require("./rig");

const BOARDS = 32;
const LOAD = BOARDS * 60;
const STEP = 1.1;
const MS_A_BYTE = 10_000 / 9600;
/** `meta:devices`, `c:info` and `c:interval 1` with their answers, and one reading. */
const PLUG_IN_BYTES = 19 + 46 + 13 + 122 + 19 + 24 + 15;
/** `r:set 1` and its acknowledgement. */
const COMMAND_BYTES = 14 + 18;

function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1];
}

async function inTurn(keys, measure) {
  const figures = {};
  for (const key of keys) {
    for (const [name, value] of Object.entries(await measure(key))) figures[`${name} ${key}`] = value;
    await cleanUp();
  }
  return figures;
}

/** Steps up until lines are lost or late. A step that fails gets one more try, in case the machine hiccuped. */
async function highestRate({ delivers }, from) {
  let rate = from;
  const holds = async () => (await delivers(rate * STEP, 3)) || sleep(3000).then(() => delivers(rate * STEP, 3));
  while (await holds()) rate *= STEP;
  return rate;
}

const measures = {
  load: ({ seconds, kinds }) =>
    inTurn(kinds, async (kind) => {
      const rig = await startRig(kind, BOARDS);
      await rig.delivers(LOAD, 10);
      const before = cpuOf(rig.red);
      const sent = await rig.delivers(LOAD, seconds / 2);
      assert.ok(sent, `${kind} lost readings`);
      return { cpu: (cpuOf(rig.red) - before) / sent, memory: megabytesOf(rig.red) };
    }),

  rate: ({ kinds }) =>
    inTurn([...kinds, "broker"], async (kind) => {
      const start = () => (kind === "broker" ? startBareBroker() : startRig(kind, BOARDS));
      const rig = await start();
      await rig.delivers(LOAD, 3);
      let rate = LOAD;
      // Doubling finds the neighbourhood; a fresh process then finds the edge.
      while (await rig.delivers(rate * 2, 2)) rate *= 2;
      await cleanUp();
      const fresh = await start();
      while (!(await fresh.delivers(rate, 3))) rate /= STEP;
      return { rate: await highestRate(fresh, rate) };
    }),

  async latency() {
    const rig = await startRig("hub", BOARDS);
    const { client, messages } = await connectClient(rig.url, { filter: ["ss/r/#", "ss/d/+/light", "ss/d/+/relay"] });
    client.stream.setNoDelay(true);
    const plugIns = [];
    for (let at = 0; at < 7; at++) {
      const first = messages.next(({ topic }) => topic.endsWith("/light"));
      let plugged;
      const beforeLink = () => {
        plugged = performance.now();
      };
      const board = rig.usb.plug(`ttyUSB${at}`, stockBoards.light(), { paced: true, beforeLink });
      await first;
      plugIns.push(performance.now() - plugged);
      board.unplug();
      await sleep(200);
    }

    rig.usb.plug("ttyRELAY", stockBoards.relay(), { paced: true });
    const command = (await messages.find(({ topic }) => topic.endsWith("/relay"))).topic.replace("ss/d/", "ss/c/");
    await rig.stream(LOAD, 5);
    let loaded = true;
    const load = rig.stream(LOAD, 30).then(() => {
      loaded = false;
    });
    const trips = [];
    while (loaded) {
      const result = messages.next(({ topic }) => topic.startsWith("ss/r/"));
      const sent = performance.now();
      client.publish(command, trips.length % 2 ? "off" : "on");
      assert.equal(JSON.parse((await result).payload).ok, true);
      trips.push(performance.now() - sent);
      await sleep(10 + ((trips.length * 37) % 60));
    }
    await load;
    const wire = { "plug-in wire": PLUG_IN_BYTES * MS_A_BYTE, "command wire": COMMAND_BYTES * MS_A_BYTE };
    return { "plug-in": quantile(plugIns, 0.5), command: quantile(trips, 0.99), ...wire };
  },

  /** All at once: each is nearly idle. */
  async idle({ seconds, kinds }) {
    const empty = await startNodeRed({ flow: [TAB], withPackage: false });
    const rigs = {};
    for (const kind of kinds) rigs[kind] = await startRig(kind, 4);
    const stream = (time) => Promise.all(Object.values(rigs).map((rig) => rig.delivers(4, time)));
    // V8 collects what the start left behind about half a minute later, and only once.
    await stream(60);
    const read = () => ({
      empty: cpuOf(empty),
      ...Object.fromEntries(
        Object.entries(rigs).flatMap(([kind, { red }]) => [
          [`idle ${kind}`, cpuOf(red)],
          [`disk ${kind}`, diskBytesOf(red)],
        ]),
      ),
    });
    const before = read();
    const window = seconds * 2;
    assert.ok((await stream(window)).every(Boolean));
    const used = Object.fromEntries(Object.entries(read()).map(([name, value]) => [name, value - before[name]]));
    return Object.fromEntries(
      Object.keys(rigs).flatMap((kind) => [
        [`idle ${kind}`, ((used[`idle ${kind}`] - used.empty) / (window * 1e6)) * 100],
        [`disk ${kind}`, (used[`disk ${kind}`] / window) * 3600e-6],
      ]),
    );
  },

  stations: ({ seconds }) =>
    inTurn([1000, 10_000], async (count) => {
      const { url } = await startMosquitto({ config: MOSQUITTO });
      const flow = hubFlow({ ports: usbPorts().ports, brokerUrl: url }, "station-in");
      const red = await startNodeRed({ flow, nodeArgs: PROBE_ARGS });
      const { client, messages } = await connectClient(url, { filter: "ss/m/+/status" });
      await messages.find();
      const stream = (time) =>
        pace(2000, time, (from, to) => {
          for (let at = from; at < to; at++) client.publish(`ss/d/station-${at % count}/temperature`, `${at % 400}.5`);
        });
      const taken = async () =>
        Number(/^rollcall_readings_total (\d+)/m.exec(await (await fetch(`${red.url}/rollcall/metrics`)).text())[1]);
      await taken();
      const empty = await probe(red);
      await stream(15);
      const before = { cpu: cpuOf(red), taken: await taken() };
      const sent = await stream(seconds);
      await sleep(500);
      const cpu = (cpuOf(red) - before.cpu) / sent;
      assert.ok((await taken()) - before.taken >= sent, "messages were lost");
      return { message: cpu, heap: ((await probe(red)).heap - empty.heap) / 1024 };
    }),

  /** What the dashboard asks for: the last day, and all there is. */
  chart: () =>
    inTurn([3, 30], async (days) => {
      const dataDir = tempDir();
      const { from, to } = await seedHistory(dataDir, { days, series: ["air/co2", "air/light"] });
      const { hub } = await startHub({ dataDir, historyRawDays: 60, historyMaxSize: 5000 });
      async function time(start) {
        const times = [];
        for (let run = 0; run < 40; run++) {
          const began = performance.now();
          const { points } = await hub.history.query({
            station: "air",
            component: "co2",
            from: start,
            to,
            step: "auto",
          });
          times.push(performance.now() - began);
          assert.ok(points.length > 100);
        }
        return quantile(times, 0.5);
      }
      return { day: await time(to - 86_400_000), all: await time(from) };
    }),
};

module.exports = { measures, quantile };
