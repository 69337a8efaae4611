import type { Component, Reading, Value } from "./station";
import { monotonic } from "./time";

export interface ThinningRule {
  readonly send: "all" | "change";
  /** A number must move by at least this much from the last one passed. Implies `change`. */
  readonly deadband: number;
  /** Seconds from one passed reading to the next, at least. */
  readonly every: number;
}

/** Readings one interval apart arrive a little early as often as late. */
const JITTER = 0.02;
/** So that 21.3 after 21.1 is a move of 0.2. */
const ROUNDING = 1e-9;

function moved(before: Value, now: Value, deadband: number): boolean {
  if (typeof before === "number" && typeof now === "number") {
    return now !== before && Math.abs(now - before) >= deadband - ROUNDING;
  }
  if (typeof before !== "object" || typeof now !== "object") return before !== now;
  return before.length !== now.length || now.some((number, at) => moved(before[at] ?? 0, number, deadband));
}

/** Thins a stream, for each component by itself. */
export class Thinning {
  private readonly passed = new WeakMap<Component, { value: Value; at: number }>();

  constructor(private readonly rule: ThinningRule) {}

  passes({ component, value }: Reading): boolean {
    const { send, deadband, every } = this.rule;
    const onChange = send === "change" || deadband > 0;
    if (!onChange && every === 0) return true;
    const last = this.passed.get(component);
    const at = monotonic();
    // A switch reports only when it changes, so a report that is held back would be lost for good.
    const switched = typeof value === "boolean" && value !== last?.value;
    if (last && !switched && at - last.at < every * 1000 * (1 - JITTER)) return false;
    if (last && onChange && !moved(last.value, value, deadband)) return false;
    this.passed.set(component, { value, at });
    return true;
  }

  /** The first reading after a break always passes. */
  forget(component: Component): void {
    this.passed.delete(component);
  }
}
