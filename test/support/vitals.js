const { readdirSync, readFileSync } = require("node:fs");

const PROBE_ARGS = ["--expose-gc", "--require", require.resolve("./probe")];

/** Heap after a collection, timers and descriptors of a Node-RED that was started with `PROBE_ARGS`. */
async function probe({ child, output }) {
  const line = output.next((each) => each.startsWith("probe "));
  child.kill("SIGWINCH");
  return JSON.parse((await line).slice("probe ".length));
}

/** Microseconds of CPU that all its threads have used. */
function cpuOf({ child: { pid } }) {
  const threads = readdirSync(`/proc/${pid}/task`);
  const nanoseconds = threads.map((id) =>
    Number.parseInt(readFileSync(`/proc/${pid}/task/${id}/schedstat`, "utf8"), 10),
  );
  return nanoseconds.reduce((sum, each) => sum + each) / 1000;
}

function figureOf({ child: { pid } }, file, name) {
  return Number(new RegExp(`^${name}:\\s+(\\d+)`, "m").exec(readFileSync(`/proc/${pid}/${file}`, "utf8"))[1]);
}

const megabytesOf = (red) => figureOf(red, "status", "VmRSS") / 1024;
const diskBytesOf = (red) => figureOf(red, "io", "write_bytes");

module.exports = { PROBE_ARGS, probe, cpuOf, megabytesOf, diskBytesOf };
