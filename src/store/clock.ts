import { monotonic } from "../model/time";

/** Tells ages so that a jump of the wall clock, either way, makes nothing look older than it is. */
export class AgeClock {
  private readonly offset = Date.now() - monotonic();

  /** The time to measure ages from, in epoch milliseconds. */
  now(): number {
    return Math.min(Date.now(), Math.round(this.offset + monotonic()));
  }

  /** The time to write on something new. */
  stamp(): number {
    return Math.max(Date.now(), Math.round(this.offset + monotonic()));
  }
}
