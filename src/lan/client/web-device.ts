import { Failure, quote } from "../../model/failure";
import { LIMITS } from "../../model/limits";
import type { Command, ComponentDescription, Outcome, Value, ValueType } from "../../model/station";
import { coerce } from "../../model/values";
import { bodyOf, hrefOf } from "../web-api";
import { type DeviceInfo, parseDevinfo } from "./devinfo";
import { exchange } from "./exchange";

export type DeviceCommand = Exclude<Command, { action: "interval" }>;

const ANSWER_MS = 5000;
/** A function answers only when it has finished, and a robot's move takes seconds. */
const CALL_MS = 60_000;
const METHODS = { get: "GET", set: "PUT", call: "POST" } as const;

/** A device that speaks the IOT-Kit web API. Nothing that it answers is trusted. */
export class WebDevice {
  readonly url: URL;

  constructor(
    url: string,
    private readonly signal?: AbortSignal,
  ) {
    if (!URL.canParse(url) || new URL(url).protocol !== "http:") {
      throw new Failure(`${quote(url)} is not a device's address. Use the form http://host:port.`, "bad address");
    }
    this.url = new URL(new URL(url).origin);
  }

  async describe(): Promise<DeviceInfo> {
    const { url, signal } = this;
    const { value } = await exchange(url, { method: "GET", path: "/devinfo", timeoutMs: ANSWER_MS, signal });
    return parseDevinfo(value, url.origin);
  }

  async execute(component: ComponentDescription, command: DeviceCommand): Promise<Outcome> {
    const { action } = command;
    const path = hrefOf(component.id);
    const { value, confirmed } = await exchange(this.url, {
      method: METHODS[action],
      path,
      body: command.action === "get" ? undefined : bodyOf(command.value),
      timeoutMs: action === "call" ? CALL_MS : ANSWER_MS,
      signal: this.signal,
    });
    const type = action === "call" ? component.result?.type : component.valueType;
    // A float on an AVR board reads as "?".
    if (!type || value === null || (type === "float" && value === "?")) return { confirmed };
    return { value: typed(value, type, this.url.origin + path), confirmed };
  }
}

function typed(input: unknown, type: ValueType, subject: string): Value {
  try {
    const value = coerce(type === "any" && typeof input === "object" ? JSON.stringify(input) : input, type, subject);
    if (typeof value !== "string" || value.length <= LIMITS.httpBodyBytes) return value;
  } catch {
    // Said below, as the device's fault and not the caller's.
  }
  throw new Failure(`${subject} answered ${quote(input)}, which is too long or not of type ${type}.`, "bad answer");
}
