const { once } = require("node:events");
const { mkdirSync } = require("node:fs");
const { join } = require("node:path");
const { Worker, workerData } = require("node:worker_threads");

/**
 * Fills the store in `dataDir`, which no hub may have open, with `days` of readings that end at `end`: one every
 * `interval` seconds (a divisor of 60) for each of `series`. Buckets are folded as a running hub would have them.
 * A hub prunes what is beyond its `historyRawDays` and `historyMaxSize`, so raise those to keep it all.
 */
async function seedHistory(dataDir, { days, series = ["air/co2"], interval = 1, end = Date.now() }) {
  mkdirSync(dataDir, { recursive: true });
  const to = Math.floor(end / 60_000);
  const from = to - Math.round(days * 1440);
  // In a thread of its own, because only the end of that closes the file.
  const seed = { path: join(dataDir, "store.db"), series, interval, from, to };
  await once(new Worker(__filename, { workerData: { seed }, execArgv: [] }), "exit");
  return { from: from * 60_000, to: to * 60_000, count: ((to - from) * 60 * series.length) / interval };
}

function fill({ path, series, interval, from, to }) {
  const { Database } = require("../../dist/src/store/worker/database");
  const { prepareStore } = require("../../dist/src/store/worker/schema");
  const { Tables } = require("../../dist/src/store/worker/tables");
  const database = new Database(path);
  prepareStore(database);
  database.exec("PRAGMA synchronous = OFF");
  const tables = new Tables(database);
  const each = (value) => series.map((_, at) => value ?? at);
  const latest = { paths: series, series: each(), times: each(to * 60_000), ordinals: each(0), values: each(0) };
  const ids = tables.series.rowsOf(latest).map((row) => row.series);
  const offsets = Array.from({ length: 60 / interval }, (_, at) => Math.round(at * interval * 1000));
  const insert = `INSERT OR IGNORE INTO readings
    SELECT ?1, s.value, ms.value, 0, 400.25 + abs((?1 + s.value * 97) % 1440 - 720) + ms.key % 7, NULL
    FROM json_each(?2) AS s CROSS JOIN json_each(?3) AS ms`;
  database.transaction(() => {
    for (let minute = from; minute < to; minute++) {
      database.run(insert, minute, JSON.stringify(ids), JSON.stringify(offsets));
      tables.buckets.markUnfolded(1, minute, 0, Number.MAX_SAFE_INTEGER);
    }
    while (tables.buckets.foldEnded(to));
  });
  database.close();
}

if (workerData?.seed) fill(workerData.seed);

module.exports = { seedHistory };
