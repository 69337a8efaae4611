import { Failure } from "../../model/failure";

const MOST_WAITING = 16;
const LONGEST_WAIT_MS = 10_000;

/** One request at a time, in order: the small servers of these devices take no more. Nothing waits for long. */
export class Turns {
  private readonly waiting: (() => void)[] = [];
  private taken = false;

  constructor(private readonly subject: string) {}

  async take<T>(job: () => Promise<T>): Promise<T> {
    if (this.taken) await this.wait();
    this.taken = true;
    try {
      return await job();
    } finally {
      const next = this.waiting.shift();
      this.taken = next !== undefined;
      next?.();
    }
  }

  private wait(): Promise<void> {
    return new Promise((resolve, reject) => {
      const refuse = (): void =>
        reject(new Failure(`${this.subject} is busy with earlier commands. This one was not sent.`, "busy"));
      if (this.waiting.length >= MOST_WAITING) return refuse();
      const start = (): void => {
        clearTimeout(timer);
        resolve();
      };
      const timer = setTimeout(() => {
        this.waiting.splice(this.waiting.indexOf(start), 1);
        refuse();
      }, LONGEST_WAIT_MS);
      this.waiting.push(start);
    });
  }
}
