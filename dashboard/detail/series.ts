import type { HistoryPoint } from "../../src/model/history";

export interface Span {
  readonly from: number;
  readonly to: number;
}

/** uPlot's columns: seconds, then the value, the maximum and the minimum. */
export type Columns = [number[], (number | null)[], (number | null)[], (number | null)[]];

/** A pause this many times the usual one is a gap in the line. */
const GAP = 6;

function numeric(points: readonly HistoryPoint[]) {
  return points.flatMap(({ time, value, min, max, count = 1 }) => {
    if (typeof value === "string" || typeof value === "object") return [];
    return { time, value: Number(value), min: min ?? Number(value), max: max ?? Number(value), count };
  });
}

/** Whether the pause before each point is a gap. Its neighbours count too, since an interval can be changed. */
function gapsBefore(times: readonly number[], stepMs: number): boolean[] {
  const pauses = times.map((time, at) => time - (times[at - 1] ?? time));
  const usual = [...pauses].sort((a, b) => a - b)[Math.floor((pauses.length - 1) * 0.75)] ?? 0;
  return pauses.map(
    (pause, at) => pause > GAP * Math.max(usual, stepMs, 1000, pauses[at - 1] ?? 0, pauses[at + 1] ?? 0),
  );
}

/** A switch reports only its changes, so its line has no gaps, and goes on to `heldUntil`. */
export function columnsOf(points: readonly (HistoryPoint & { step?: number })[], heldUntil?: number): Columns {
  const all = numeric(points);
  const times = all.map(({ time }) => time);
  const gaps = heldUntil === undefined ? gapsBefore(times, (points[0]?.step ?? 0) * 1000) : [];
  const rows = all.flatMap((point, at) =>
    gaps[at] ? [{ time: point.time - 1, value: null, min: null, max: null }, point] : [point],
  );
  const last = rows.at(-1);
  if (last && heldUntil !== undefined && heldUntil > last.time) rows.push({ ...last, time: heldUntil });
  return [
    rows.map(({ time }) => time / 1000),
    rows.map(({ value }) => value),
    rows.map(({ max }) => max),
    rows.map(({ min }) => min),
  ];
}

export function statisticsOf(points: readonly HistoryPoint[]): Record<string, number> {
  const all = numeric(points);
  if (all.length === 0) return {};
  const readings = all.reduce((sum, { count }) => sum + count, 0);
  return {
    Lowest: Math.min(...all.map(({ min }) => min)),
    Mean: all.reduce((sum, { value, count }) => sum + value * count, 0) / readings,
    Highest: Math.max(...all.map(({ max }) => max)),
  };
}
