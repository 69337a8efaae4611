import type { Database } from "./database";

/** One level of detail: the raw readings, or the buckets of one width. */
export interface Tier {
  /** Minutes a bucket; 0 for raw readings. */
  readonly width: number;
  readonly table: string;
  /** SQL that selects this tier's rows in its table. */
  readonly own: string;
  /** SQL for the count, total, lowest and highest value of a group of its rows. */
  readonly summary: readonly string[];
}

/** A switch counts as 0 or 1. Text and lists do not count. */
const NUMBER =
  "CASE WHEN typeof(value) <> 'text' THEN value WHEN value = 'true' THEN 1 WHEN value = 'false' THEN 0 END";

export const RAW: Tier = {
  width: 0,
  table: "readings",
  own: "1",
  summary: ["count", "total", "min", "max"].map((aggregate) => `${aggregate}(${NUMBER})`),
};

/** Finest first. Each width divides the next. */
export const TIERS: readonly Tier[] = [
  RAW,
  ...[1, 10, 60, 360, 1440].map((width) => ({
    width,
    table: "buckets",
    own: `width = ${width}`,
    summary: ["sum(count)", "total(total)", "min(low)", "max(high)"],
  })),
];

export function coarserThan(tier: Tier): Tier | undefined {
  return TIERS[TIERS.indexOf(tier) + 1];
}

export function firstMinute(database: Database, { table, own }: Tier, from = 0): number | undefined {
  return database.number(`SELECT min(minute) FROM ${table} WHERE ${own} AND minute >= ?`, from);
}

export function lastMinute(database: Database, { table, own }: Tier): number | undefined {
  return database.number(`SELECT max(minute) FROM ${table} WHERE ${own}`);
}

/**
 * SQL for a tier's rows from minute ?1 up to ?2, of the series ?3 to ?4. Rows are in order of time first, so this
 * hops from one stored minute to the next and seeks in each: other series and empty years cost nothing.
 */
export function slice({ table, own }: Tier): { with: string; from: string } {
  const next = (after: string): string => `SELECT min(minute) FROM ${table} WHERE ${own} AND minute ${after}`;
  return {
    with: `WITH RECURSIVE hops(previous, hop) AS (
      SELECT -1, (${next(">= ?1")})
      UNION ALL SELECT hop, (${next("> hop")}) FROM hops WHERE hop > previous AND hop < ?2)`,
    from: `hops CROSS JOIN ${table} WHERE hop < ?2 AND ${own} AND minute = hop AND series BETWEEN ?3 AND ?4`,
  };
}
