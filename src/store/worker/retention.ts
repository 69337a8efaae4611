import { damage } from "./database";
import { ceilTo, DAY_MINUTES, floorTo, minuteOf } from "./rows";
import type { Tables } from "./tables";
import { coarserThan, firstMinute, lastMinute, RAW, TIERS, type Tier } from "./tiers";

export interface Limits {
  /** Epoch milliseconds to measure ages from. */
  readonly now: number;
  readonly rawDays: number;
  readonly days: number;
  readonly maxBytes: number;
}

const MINUTE_BUCKET_DAYS = 30;
const STEP_ROWS = 50_000;
const STEP_PAGES = 1000;

export function usedBytes({ database }: Tables): number {
  return (database.pragma("page_count") - database.pragma("freelist_count")) * database.pragma("page_size");
}

/** One short step towards the limits. Returns whether it did anything. */
export function pruneStep(tables: Tables, limits: Limits): boolean {
  for (const tier of TIERS) {
    const before = expiredBefore(tier, limits);
    if ((firstMinute(tables.database, tier) ?? before) < before) return prune(tables, tier, before, STEP_ROWS);
  }
  const crowded = usedBytes(tables) > limits.maxBytes ? longestTier(tables, limits) : undefined;
  // About a fiftieth of the store at a time.
  if (crowded) return prune(tables, crowded.tier, crowded.before, Math.min(STEP_ROWS, limits.maxBytes / 1000));
  return shrinkFile(tables, limits);
}

/** In whole hours or days, so that pruning is one write now and then instead of one a minute. */
function expiredBefore({ width }: Tier, { now, rawDays, days }: Limits): number {
  const bucketDays = width === 1 ? Math.min(days, MINUTE_BUCKET_DAYS) : days;
  const kept = width === 0 ? rawDays : Math.max(rawDays, bucketDays);
  return floorTo(minuteOf(now) - kept * DAY_MINUTES, width === 0 ? 60 : DAY_MINUTES);
}

/** A tier is pruned in whole buckets of the next, so that none is ever worked out from half of its rows. */
function unitOf(tier: Tier): number {
  return (coarserThan(tier) ?? tier).width;
}

/** The tier that reaches back furthest for its detail: under the size cap, coarse buckets outlast fine ones. */
function longestTier({ database }: Tables, { now }: Limits): { tier: Tier; before: number } | undefined {
  const candidates = TIERS.flatMap((tier) => {
    const first = firstMinute(database, tier) ?? 0;
    const before = floorTo(lastMinute(database, tier) ?? 0, unitOf(tier));
    const reach = (Math.min(before, minuteOf(now)) - first) / (tier.width * 4 || 1);
    return first < before ? [{ tier, before, reach }] : [];
  });
  return candidates.sort((a, b) => b.reach - a.reach)[0];
}

function prune(tables: Tables, tier: Tier, limit: number, rows: number): true {
  const { database, facts } = tables;
  const { table, own, width } = tier;
  const nth = `SELECT minute FROM ${table} WHERE ${own} ORDER BY minute LIMIT 1 OFFSET ?`;
  const before = Math.min(limit, ceilTo((database.number(nth, Math.floor(rows)) ?? limit) + 1, unitOf(tier)));
  if (tables.buckets.foldEnded(before, [tier])) return true;
  if (tier === RAW) {
    tables.queuedReadings.copyValuesBefore(before);
    tables.exportLog.dropBefore(before);
  }
  const pruned = database.run(`DELETE FROM ${table} WHERE ${own} AND minute < ?`, before);
  if (pruned === 0) throw damage("history is out of order");
  facts.set(`pruned_before_${width}`, Math.max(before, facts.get(`pruned_before_${width}`)));
  if (width > 0) {
    tables.series.removeUnusedBefore(Math.min(before, ...TIERS.map((each) => firstMinute(database, each) ?? before)));
  }
  return true;
}

/** Freed pages are used again, so they go back to the disk only where the file is above the cap. */
function shrinkFile({ database }: Tables, { maxBytes }: Limits): boolean {
  const pages = database.pragma("page_count");
  const excess = pages - Math.floor(maxBytes / database.pragma("page_size"));
  const spare = Math.min(excess, database.pragma("freelist_count"), STEP_PAGES);
  for (let freed = 0; freed < spare; freed++) database.exec("PRAGMA incremental_vacuum(1)");
  return database.pragma("page_count") < pages;
}
