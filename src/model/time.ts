/** Milliseconds on the monotonic clock. Every duration uses it: a Raspberry Pi's wall clock jumps. */
export function monotonic(): number {
  return performance.now();
}

export type Cancel = () => void;

/** Node.js fires a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A timer of any length, for delays that a user sets. */
export function after(ms: number, action: () => void): Cancel {
  let timer: ReturnType<typeof setTimeout>;
  const arm = (left: number): void => {
    timer =
      left > LONGEST_TIMER_MS ? setTimeout(arm, LONGEST_TIMER_MS, left - LONGEST_TIMER_MS) : setTimeout(action, left);
  };
  arm(ms);
  return () => clearTimeout(timer);
}

/** Waits, or ends early (without an error) when `signal` aborts. */
export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const finish = (): void => {
      cancel();
      signal?.removeEventListener("abort", finish);
      resolve();
    };
    const cancel = after(ms, finish);
    signal?.addEventListener("abort", finish);
  });
}
