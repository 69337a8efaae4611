import { isDeepStrictEqual } from "node:util";
import type { Fields, Values } from "./fields";

/** Whether any of `fields` differs. Everything differs from no settings at all. */
export function differs<F extends Fields>(fields: F, before: Values<F> | undefined, now: Values<F>): boolean {
  return !before || Object.keys(fields).some((key) => !isDeepStrictEqual(before[key], now[key]));
}
