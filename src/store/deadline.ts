import { pause } from "../model/time";

/** Waits for `work`, but no longer than `ms`: a disk can stall for good. */
export async function waitAtMost(ms: number, work: Promise<unknown>): Promise<void> {
  const done = new AbortController();
  try {
    await Promise.race([work, pause(ms, done.signal)]);
  } finally {
    done.abort();
  }
}
