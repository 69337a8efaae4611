import { monotonic } from "../../model/time";
import { type Database, damage } from "./database";
import { floorTo } from "./rows";
import { coarserThan, RAW, slice, TIERS, type Tier } from "./tiers";

type Unfolded = [minute: number, firstSeries: number, lastSeries: number];

const STEP_MS = 100;
const STEP_BUCKETS = 500;
const COLUMNS = ["minute", "first_series", "last_series"];

/** Folds each tier into the next. A bucket is always worked out afresh, so folding twice does no harm. */
export class Buckets {
  constructor(private readonly database: Database) {}

  markUnfolded(width: number, minute: number, firstSeries: number, lastSeries: number): void {
    this.database.run(
      `INSERT INTO unfolded VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE
       SET first_series = min(first_series, ?3), last_series = max(last_series, ?4)
       WHERE first_series > ?3 OR last_series < ?4`,
      width,
      floorTo(minute, width),
      firstSeries,
      lastSeries,
    );
  }

  /** Folds buckets that have ended by `minute`, for a short while. Returns whether any may be left. */
  foldEnded(minute: number, sources: readonly Tier[] = TIERS): boolean {
    const deadline = monotonic() + STEP_MS;
    for (const source of sources) {
      const width = coarserThan(source)?.width;
      if (width === undefined) break;
      const from = `unfolded WHERE width = ? AND minute <= ? ORDER BY minute LIMIT ${STEP_BUCKETS}`;
      const due = this.database.rows<Unfolded>({ columns: COLUMNS, from }, width, minute - width);
      for (const bucket of due) {
        this.fold(source, bucket);
        const cleared = this.database.run("DELETE FROM unfolded WHERE width = ? AND minute = ?", width, bucket[0]);
        if (cleared === 0) throw damage("history is out of order");
        if (monotonic() > deadline) return true;
      }
      if (due.length === STEP_BUCKETS) return true;
    }
    return false;
  }

  /** Brings one series up to date for a query, buckets that have not ended included. */
  foldSeries(series: number): void {
    for (const source of TIERS) {
      const from = "unfolded WHERE width = ? AND ? BETWEEN first_series AND last_series";
      const open = this.database.rows<Unfolded>({ columns: COLUMNS, from }, coarserThan(source)?.width ?? 0, series);
      for (const [minute] of open) this.fold(source, [minute, series, series]);
    }
  }

  private fold(source: Tier, [minute, firstSeries, lastSeries]: Unfolded): void {
    const target = coarserThan(source) as Tier;
    // A single minute is in order of series already, which saves sorting it.
    const rows =
      source === RAW ? { with: "", from: "readings WHERE minute = ?1 AND series BETWEEN ?3 AND ?4" } : slice(source);
    // A count only ever grows. A smaller one means that the source was pruned, and the old bucket knows better.
    this.database.run(
      `${rows.with} INSERT INTO buckets SELECT ${target.width}, ?1, series, ${source.summary.join()}
       FROM ${rows.from} GROUP BY series HAVING ${source.summary[0]} > 0
       ON CONFLICT DO UPDATE SET count = excluded.count, total = excluded.total, low = excluded.low, high = excluded.high
       WHERE excluded.count > count`,
      minute,
      minute + target.width,
      firstSeries,
      lastSeries,
    );
    const next = coarserThan(target);
    if (next) this.markUnfolded(next.width, minute, firstSeries, lastSeries);
  }
}
