import type { Columns } from "../batch";
import type { Database } from "./database";
import { DAY_MINUTES, minuteOf, type Row } from "./rows";

const CACHED = 100_000;

/** Gives each `station/component` a small number, for the rows to refer to. */
export class Series {
  /** The series whose `last_day` is known to be `day` or later. */
  private readonly cache = new Map<string, number>();
  private day = 0;

  constructor(private readonly database: Database) {}

  find(path: string): number | undefined {
    return this.database.number("SELECT id FROM series WHERE path = ?", path);
  }

  rowsOf({ paths, series, times, ordinals, values }: Columns): Row[] {
    if (times.length === 0) return [];
    const day = Math.floor(minuteOf(times.reduce((a, b) => Math.max(a, b))) / DAY_MINUTES);
    if (day > this.day || this.cache.size > CACHED) {
      this.cache.clear();
      this.day = day;
    }
    const ids = paths.map((path) => this.cache.get(path) ?? this.register(path));
    return times.map((time, at) => ({
      series: ids[series[at] as number] as number,
      time,
      ordinal: ordinals[at] as number,
      value: values[at] as Row["value"],
    }));
  }

  /** Stations with ever new ids would otherwise grow this table for good. */
  removeUnusedBefore(minute: number): void {
    const day = Math.floor(minute / DAY_MINUTES);
    const unused = "DELETE FROM series WHERE last_day < ? AND id NOT IN (SELECT series FROM queued_readings)";
    if (this.database.run(unused, day) > 0) this.cache.clear();
  }

  private register(path: string): number {
    this.database.run(
      `INSERT INTO series (path, last_day) VALUES (?1, ?2)
       ON CONFLICT DO UPDATE SET last_day = ?2 WHERE last_day < ?2`,
      path,
      this.day,
    );
    const id = this.find(path) as number;
    this.cache.set(path, id);
    return id;
  }
}
