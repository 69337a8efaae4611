import { Failure } from "../../../model/failure";
import { monotonic } from "../../../model/time";

const MOST_WAITING = 128;
const LONGEST_WAIT_MS = 5000;

interface Turn {
  readonly since: number;
  /** The component that it sets. */
  readonly subject: string | undefined;
  readonly switchesOff: boolean;
  run(): Promise<void>;
  fail(error: Failure): void;
}

/** A board's jobs, one at a time and in order. A command that has waited too long fails instead of running late. */
export class Turns {
  private readonly waiting: Turn[] = [];
  private running = false;

  constructor(private readonly path: string) {}

  /** A job without a `subject` is the hub's own, and waits as long as it takes. */
  take<T>(job: () => Promise<T>, subject?: string, switchesOff = false): Promise<T> {
    return new Promise((resolve, reject) => {
      const run = (): Promise<void> => job().then(resolve, reject);
      this.waiting.push({ since: monotonic(), subject, switchesOff, run, fail: reject });
      if (this.waiting.length > MOST_WAITING) {
        // The oldest gives way: the newest says how things should end up.
        const oldest = this.waiting.findIndex((turn) => this.mayFail(turn));
        if (oldest >= 0) this.waiting.splice(oldest, 1)[0]?.fail(this.overrun());
      }
      if (!this.running) void this.work();
    });
  }

  failCommands(error: Failure): void {
    for (const turn of this.waiting.splice(0)) {
      if (turn.subject === undefined) this.waiting.push(turn);
      else turn.fail(error);
    }
  }

  private async work(): Promise<void> {
    this.running = true;
    for (let turn = this.waiting.shift(); turn; turn = this.waiting.shift()) {
      if (monotonic() - turn.since > LONGEST_WAIT_MS && this.mayFail(turn)) turn.fail(this.overrun());
      else await turn.run();
    }
    this.running = false;
  }

  /** An off that is the last word on its relay always gets its turn, or a flood could leave a heater on. */
  private mayFail(turn: Turn): boolean {
    if (turn.subject === undefined) return false;
    return !turn.switchesOff || (this.waiting.findLast(({ subject }) => subject === turn.subject) ?? turn) !== turn;
  }

  private overrun(): Failure {
    return new Failure(`${this.path} has more commands waiting than it can take. This one was not sent.`, "too busy");
  }
}
