// Preloaded into Node-RED with --expose-gc. On SIGWINCH it prints what the process holds on to.
const { readdirSync } = require("node:fs");

if (require("node:worker_threads").isMainThread) {
  process.on("SIGWINCH", () => {
    globalThis.gc();
    const { heapUsed, external, rss } = process.memoryUsage();
    const timers = process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length;
    const descriptors = readdirSync("/proc/self/fd").length;
    console.log(`probe ${JSON.stringify({ heap: heapUsed + external, rss, timers, descriptors })}`);
  });
}
