import { useLayoutEffect, useState } from "preact/hooks";

/** A value that views can follow. */
export class Signal<T> {
  private readonly listeners = new Set<() => void>();

  constructor(public value: T) {}

  /** Setting the same object again says that it was changed in place. */
  set(value: T): void {
    this.value = value;
    for (const listener of this.listeners) listener();
  }

  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export function useSignal<T>(signal: Signal<T>): T {
  const [, redraw] = useState({});
  useLayoutEffect(() => signal.listen(() => redraw({})), [signal]);
  return signal.value;
}
