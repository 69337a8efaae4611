import { useRef, useState } from "preact/hooks";
import { messageOf } from "../../src/model/failure";

export type Task<T> =
  | { readonly state: "idle" | "pending" }
  | { readonly state: "done"; readonly result: T }
  | { readonly state: "failed"; readonly error: string };

/** A request that a person starts, and how it went. Only the newest one counts. */
export function useTask<T>(): [task: Task<T>, run: (job: () => Promise<T>) => void, reset: () => void] {
  const [task, setTask] = useState<Task<T>>({ state: "idle" });
  const newest = useRef(0);
  const run = (job: () => Promise<T>): void => {
    const mine = ++newest.current;
    const end = (outcome: Task<T>): unknown => mine === newest.current && setTask(outcome);
    setTask({ state: "pending" });
    job().then(
      (result) => end({ state: "done", result }),
      (error: unknown) => end({ state: "failed", error: messageOf(error) }),
    );
  };
  return [task, run, () => setTask({ state: "idle" })];
}
