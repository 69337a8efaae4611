import type { Columns } from "../batch";
import type { Cell, Database } from "./database";
import type { Facts } from "./facts";
import { Queue } from "./queue";
import type { Readings } from "./readings";
import { decode, MINUTE_MS, minuteOf, type StoredReading } from "./rows";
import type { Series } from "./series";

const PAGE = 1000;
const ROW_BYTES = "32";
const VALUE = `(SELECT r.value FROM readings AS r
  WHERE (r.minute, r.series, r.ms, r.ordinal) = (q.minute, q.series, q.ms, q.ordinal))`;

/** Readings that the broker has not had. A row points at the reading in history, which is written only once. */
export class QueuedReadings extends Queue<Columns, StoredReading> {
  constructor(
    database: Database,
    facts: Facts,
    private readonly series: Series,
    private readonly readings: Readings,
  ) {
    super(database, facts, "queued_readings", ROW_BYTES);
  }

  protected select(after: number): [number, StoredReading][] {
    const columns = ["q.id", "s.path", `q.minute * ${MINUTE_MS} + q.ms`, "q.ordinal", `coalesce(q.value, ${VALUE})`];
    const from = `queued_readings AS q CROSS JOIN series AS s WHERE q.id > ? AND s.id = q.series ORDER BY q.id LIMIT ${PAGE}`;
    return this.database
      .rows<[number, Cell, number, number, Cell]>({ columns, from }, after)
      .map(([id, path, time, ordinal, cell]) => [id, { path: String(path), time, ordinal, value: decode(cell) }]);
  }

  /** Before history prunes them, queued readings take their values along. */
  copyValuesBefore(minute: number): void {
    this.database.run(`UPDATE queued_readings AS q SET value = ${VALUE} WHERE minute < ? AND value IS NULL`, minute);
  }

  protected insert(added: Columns, firstId: number, stamp: number): void {
    const rows = this.series.rowsOf(added);
    this.readings.addLive(rows);
    const keys = rows.map(({ series, time, ordinal }) => [minuteOf(time), series, time % MINUTE_MS, ordinal]);
    this.database.run(
      `INSERT INTO queued_readings
       SELECT ? + j.key, ?, j.value ->> 0, j.value ->> 1, j.value ->> 2, j.value ->> 3, NULL FROM json_each(?) AS j`,
      firstId,
      stamp,
      JSON.stringify(keys),
    );
  }
}
