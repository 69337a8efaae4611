// The words of the IOT-Kit web API that its server and its client both need.
import type { Value, ValueType } from "../model/station";
import { VALUE_TYPES } from "../model/station";

export const TYPES = "iotoy.org/types/";

export function typeName(type: ValueType): string {
  return type === "any" ? "T" : type;
}

/** A type is written bare or in full. One that is not known here can hold anything. */
export function typeNamed(name: unknown): ValueType {
  const bare = typeof name === "string" ? name.replace(TYPES, "") : "";
  return VALUE_TYPES.find((type) => type === bare) ?? "any";
}

export function hrefOf(name: string): string {
  return `/${encodeURIComponent(name)}`;
}

/** A request's body. IOT-Kit's own server reads every boolean but `True` as false. */
export function bodyOf(value: unknown): string {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (value === undefined || value === null) return "";
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** The API has no lists. */
export function scalarOf(value: Value | undefined): number | string | boolean | null {
  return typeof value === "object" ? value.join(" ") : (value ?? null);
}
