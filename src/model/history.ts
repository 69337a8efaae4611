import type { Value } from "./station";

export interface HistoryQuery {
  /** Exact ids. */
  readonly station: string;
  readonly component: string;
  /** Epoch milliseconds; `from` is included and `to` is not. */
  readonly from: number;
  readonly to: number;
  /** Seconds a bucket; 0 for raw readings; `auto` for the finest that shows the range in `limit` points. */
  readonly step: number | "auto";
  /** Points a page: 1,000 unless given, and 10,000 at most. */
  readonly limit?: number;
  /** A page's `next`, to go on from there. */
  readonly cursor?: string;
}

/** A raw reading, or a bucket: then `time` is its start, `value` its mean, and a switch counts as 0 or 1. */
export interface HistoryPoint {
  readonly time: number;
  readonly value: Value;
  readonly min?: number;
  readonly max?: number;
  readonly count?: number;
}

export interface HistoryPage {
  /** The step that was used, in seconds; 0 for raw readings. */
  readonly step: number;
  /** Oldest first. */
  readonly points: readonly HistoryPoint[];
  readonly next?: string;
}

/** Stored readings, as faces see them. A bad query, or a store that is out of order, is a `Failure`. */
export interface HistoryReader {
  query(query: HistoryQuery): Promise<HistoryPage>;
  /** One spreadsheet of all pages of all the queries, in pieces. */
  csv(queries: readonly HistoryQuery[]): AsyncIterable<string>;
}
