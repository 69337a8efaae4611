import { Failure } from "../model/failure";
import { after } from "../model/time";
import { number } from "../settings/fields";
import type { Given, Options } from "./subcommand";

export const boundOptions = {
  count: { field: number(0, { min: 1, whole: true }), takes: "n", short: "n", help: "End after this many lines" },
  duration: { field: number(0, { min: 0.001 }), takes: "seconds", short: "d", help: "End after this long" },
} satisfies Options;

/** The bounds on a command that prints what it hears. */
export class Stream {
  private lines = 0;
  private onFull: (() => void) | undefined;

  constructor(
    private readonly bounds: Given<typeof boundOptions>,
    private readonly signal: AbortSignal,
  ) {}

  private get open(): boolean {
    return !this.signal.aborted && (this.bounds.count === 0 || this.lines < this.bounds.count);
  }

  /** Counts a line, or says that there is no room for it. */
  admit(): boolean {
    if (!this.open) return false;
    this.lines++;
    if (!this.open) this.onFull?.();
    return true;
  }

  /** Fails where the time runs out before the count is reached. */
  ended(): Promise<void> {
    const { count, duration } = this.bounds;
    return new Promise((resolve, reject) => {
      if (!this.open) return resolve();
      this.onFull = resolve;
      this.signal.addEventListener("abort", () => resolve());
      if (duration === 0) return;
      after(duration * 1000, () => {
        if (count === 0) resolve();
        else reject(new Failure(`Only ${this.lines} of ${count} arrived within ${duration} s.`, "too few"));
      });
    });
  }
}
