import { Failure } from "../../../model/failure";

export const MOST_WAITING = 32;
export const LONGEST_WAIT_MS = 30_000;

interface Waiter {
  start(): void;
  refuse(cause: Failure): void;
}

/** Gives the board to one job at a time, in order. A job that waited too long never starts. */
export class Turns {
  private readonly waiting = new Set<Waiter>();
  private running = false;

  constructor(private readonly name: string) {}

  get idle(): boolean {
    return !this.running;
  }

  async take<T>(job: () => Promise<T>): Promise<T> {
    if (this.running) await this.wait();
    this.running = true;
    try {
      return await job();
    } finally {
      const [next] = this.waiting;
      if (next) next.start();
      else this.running = false;
    }
  }

  refuseWaiting(cause: Failure): void {
    for (const waiter of this.waiting) waiter.refuse(cause);
  }

  private wait(): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.waiting.size >= MOST_WAITING) return reject(this.busy(`has ${MOST_WAITING} commands waiting`));
      const leave = (): void => {
        clearTimeout(timer);
        this.waiting.delete(waiter);
      };
      const waiter: Waiter = {
        start() {
          leave();
          resolve();
        },
        refuse(cause) {
          leave();
          reject(cause);
        },
      };
      const timer = setTimeout(
        () => waiter.refuse(this.busy(`was busy for ${LONGEST_WAIT_MS / 1000} s`)),
        LONGEST_WAIT_MS,
      );
      this.waiting.add(waiter);
    });
  }

  private busy(state: string): Failure {
    return new Failure(`${this.name} ${state}, so this command was not sent. Wait for each result first.`, "busy");
  }
}
