import { inspect } from "node:util";
import { Failure, quote } from "../../model/failure";
import type { ComponentDescription } from "../../model/station";
import { coerce } from "../../model/values";
import type { DeviceInfo } from "./devinfo";
import { helpLine } from "./help";
import type { DeviceCommand, WebDevice } from "./web-device";

/** `null` where a function has no result, or the device has no value to give. */
export type DeviceValue = number | string | boolean | null;

/** What every device has, whatever its firmware offers. */
export interface DeviceBasics {
  readonly devinfo: DeviceInfo;
  /** The device's own help: all of it, or the line for one attribute or function. */
  help(name?: string): string;
  get(attribute: string): Promise<DeviceValue>;
  /** Resolves with the value that the device reads back. */
  set(attribute: string, value: number | string | boolean): Promise<DeviceValue>;
  /** Calls a function by name, and resolves once it has finished. */
  call(name: string, argument?: unknown): Promise<DeviceValue>;
}

type Member<T> = T extends (...args: infer Arguments) => infer Result
  ? ((...args: Arguments) => Promise<Awaited<Result>>) & { readonly help: string }
  : Promise<T>;

/** Without a shape, any name may be called or awaited. */
type AnyMembers = Readonly<Record<string, Member<(argument?: unknown) => DeviceValue> & Promise<DeviceValue>>>;

/**
 * A device as an object: each function is a method, and each attribute a property to await.
 * `Shape` lists them for the compiler: `{ speed: number; turn(degrees: number): void }`.
 */
export type Device<Shape = unknown> = DeviceBasics &
  (unknown extends Shape ? AnyMembers : { readonly [Name in keyof Shape]: Member<Shape[Name]> });

export function deviceObject(web: WebDevice, info: DeviceInfo): DeviceBasics {
  function find(name: string, kind?: "attribute" | "function"): ComponentDescription {
    const choices = info.components.filter((component) => !kind || component.kind === kind);
    const found = choices.find(({ id }) => id === name);
    if (found) return found;
    const has = choices.map(({ id }) => id).join(", ") || "none";
    throw new Failure(`${info.name} has no ${kind ?? "member"} ${quote(name)}. It has: ${has}.`, "no such name");
  }

  async function run(component: ComponentDescription, command: DeviceCommand): Promise<DeviceValue> {
    const { value, confirmed } = await web.execute(component, command);
    if (confirmed) return (value ?? null) as DeviceValue;
    throw new Failure(`The command for ${info.name}/${component.id} was sent, but not confirmed.`, "not confirmed");
  }

  const device: DeviceBasics = {
    devinfo: info,
    help(name) {
      if (name !== undefined) return helpLine(find(name));
      return [`${info.name} at ${info.url}`, ...info.components.map((one) => `  ${helpLine(one)}`)].join("\n");
    },
    get: async (name) => run(find(name, "attribute"), { action: "get" }),
    async set(name, input) {
      const attribute = find(name, "attribute");
      return run(attribute, { action: "set", value: coerce(input, attribute.valueType ?? "any", name) });
    },
    async call(name, input) {
      const target = find(name, "function");
      const type = target.argument?.type;
      if (!type && input !== undefined) throw new Failure(`${name} takes no argument.`, "bad value");
      return run(target, { action: "call", value: !type || type === "any" ? input : coerce(input, type, name) });
    },
  };

  for (const component of info.components) {
    const { id, kind } = component;
    // Such a name is reached through get, set and call. A `then` would be run by the first await.
    if (id in device || id === "then" || id === "toJSON") continue;
    if (kind === "function") {
      const method = (argument?: unknown): Promise<DeviceValue> => device.call(id, argument);
      Object.defineProperty(device, id, { value: Object.assign(method, { help: helpLine(component) }) });
      continue;
    }
    Object.defineProperty(device, id, {
      get: () => device.get(id),
      set() {
        throw new TypeError(`An assignment cannot wait for the device. Use await device.set(${quote(id)}, value).`);
      },
    });
  }
  return Object.defineProperty(device, inspect.custom, { value: () => device.help() });
}
