// npm run bench -- [--rounds 3] [--seconds 60] [--only load,rate,latency,idle,stations,chart] [--kinds peer,hub,defaults]
const { cpus } = require("node:os");
const { parseArgs } = require("node:util");
const { cleanUp } = require("../support/cleanup");
const { measures, quantile } = require("./measures");

const ratio = (over, under) => (round) => round[over] / round[under];
const figure = (name) => (round) => round[name];

/** Label, then how to work it out from one round. */
const ROWS = [
  ...["peer", "hub", "defaults"].flatMap((kind) => [
    [`CPU a reading, ${kind} (µs)`, figure(`cpu ${kind}`)],
    [`Memory, ${kind} (MB)`, figure(`memory ${kind}`)],
    [`Highest rate, ${kind} (lines/s)`, figure(`rate ${kind}`)],
    [`Four boards above an empty Node-RED, ${kind} (% of a core)`, figure(`idle ${kind}`)],
  ]),
  ...["hub", "defaults"].flatMap((kind) => [
    [`CPU, ${kind} / peer`, ratio(`cpu ${kind}`, "cpu peer")],
    [`Memory, ${kind} / peer`, ratio(`memory ${kind}`, "memory peer")],
    [`Highest rate, ${kind} / peer`, ratio(`rate ${kind}`, "rate peer")],
    [`Four boards, written to disk, ${kind} (MB/h)`, figure(`disk ${kind}`)],
  ]),
  ["Highest rate, Mosquitto alone (messages/s)", figure("rate broker")],
  ["Highest rate, Mosquitto alone / peer", ratio("rate broker", "rate peer")],
  ["Plug-in to first reading (ms)", figure("plug-in")],
  ["Plug-in / wire time", ratio("plug-in", "plug-in wire")],
  ["Command to result, p99 (ms)", figure("command")],
  ["Command / wire time", ratio("command", "command wire")],
  ["CPU a message, 1,000 stations (µs)", figure("message 1000")],
  ["CPU a message, 10,000 / 1,000 stations", ratio("message 10000", "message 1000")],
  ["Heap a station (KB)", (round) => (round["heap 10000"] - round["heap 1000"]) / 9000],
  ["Chart of the last day, 3 days stored (ms)", figure("day 3")],
  ["Chart of the last day, 30 / 3 days stored", ratio("day 30", "day 3")],
  ["Chart of everything, 30 / 3 days stored", ratio("all 30", "all 3")],
];

async function main() {
  const text = (fallback) => ({ type: "string", default: fallback });
  const options = {
    rounds: text("3"),
    seconds: text("60"),
    only: text(Object.keys(measures).join()),
    kinds: text("peer,hub,defaults"),
  };
  const { values } = parseArgs({ options });
  const rounds = [];
  for (let at = 0; at < Number(values.rounds); at++) {
    // The order alternates, so that a drift of the machine favours nobody.
    const kinds = at % 2 ? values.kinds.split(",").reverse() : values.kinds.split(",");
    rounds.push({});
    for (const name of values.only.split(",")) {
      const figures = await measures[name]({ seconds: Number(values.seconds), kinds });
      await cleanUp();
      console.error(
        `round ${at + 1}, ${name}: ${JSON.stringify(figures, (_key, value) => (value.toPrecision ? Number(value.toPrecision(4)) : value))}`,
      );
      Object.assign(rounds[at], figures);
    }
  }
  const shown = (value) => Number(value.toPrecision(3)).toLocaleString("en");
  const versions = `Node.js ${process.version}, Node-RED ${require("node-red/package.json").version}`;
  console.log(`\n${cpus().length} × ${cpus()[0].model}, ${versions}\n\n| Measure | Median | Range |\n|---|---|---|`);
  for (const [label, of] of ROWS) {
    const all = rounds.map(of);
    if (!all.every(Number.isFinite)) continue;
    console.log(
      `| ${label} | ${shown(quantile(all, 0.5))} | ${shown(Math.min(...all))} to ${shown(Math.max(...all))} |`,
    );
  }
}

main()
  .catch((error) => {
    console.error(error);
    process.exitCode = 1;
  })
  .finally(() => cleanUp().finally(() => process.exit()));
