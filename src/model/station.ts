import type { Cancel } from "./time";

/** A list is one line that held several numbers. Numbers are always finite. A switch is a boolean. */
export type Value = number | string | boolean | readonly number[];

export const VALUE_TYPES = ["int", "float", "bool", "str", "any"] as const;
export type ValueType = (typeof VALUE_TYPES)[number];

export const COMPONENT_KINDS = ["sensor", "actuator", "attribute", "function", "camera"] as const;
export type ComponentKind = (typeof COMPONENT_KINDS)[number];

export interface Parameter {
  readonly name: string;
  readonly type: ValueType;
}

/** Plain JSON: it is stored, published and served as it stands. */
export interface ComponentDescription {
  /** Unique in its station and safe in a topic: `co2`, or with an index `relay/2`. */
  readonly id: string;
  readonly kind: ComponentKind;
  /** What it measures or does, in the device's words: `CO2`, `relay`. */
  readonly type: string;
  /** The display name, where it differs from the id. */
  readonly name?: string;
  readonly units?: string;
  readonly model?: string;
  readonly version?: string;
  readonly help?: string;
  /** What an attribute holds or an actuator takes. An actuator without one is an on/off switch. */
  readonly valueType?: ValueType;
  /** A function's argument and result, where it has them. */
  readonly argument?: Parameter;
  readonly result?: Parameter;
  /** Its name in roll-call and in the `port` convention: `/dev/ttyACM0/c`. */
  readonly alias?: string;
  /** The board's own description, word for word: `{ units: "PPM" }`. */
  readonly info?: Readonly<Record<string, string>>;
  /** How its source reaches it. Only that source reads this. */
  readonly address?: string;
}

export type SourceName = "usb" | "mqtt" | "lan" | "camera" | "flow";

/** Plain JSON, like a component's description. */
export interface StationDescription {
  readonly id: string;
  readonly source: SourceName;
  /** The display name until a user renames it. Defaults to the id. */
  readonly label?: string;
  /** The hub that owns it. A station that talks to the broker by itself has none. */
  readonly hub?: string;
  readonly simulated?: boolean;
  readonly port?: string;
  readonly dialect?: string;
  readonly ip?: string;
  readonly components: readonly ComponentDescription[];
}

/** `stale`: expected but silent. `offline`: known to be gone, such as an unplugged board. */
export type Presence = "online" | "stale" | "offline";

export interface Component {
  readonly station: Station;
  readonly id: string;
  readonly description: ComponentDescription;
  readonly last: Reading | undefined;
}

/** The same object from the first time it is heard until it is forgotten; so are its components. */
export interface Station {
  readonly id: string;
  /** The display name. */
  readonly name: string;
  readonly description: StationDescription;
  readonly components: ReadonlyMap<string, Component>;
  /** True where this hub drives it, and so speaks for it on MQTT. False for stations heard on the broker. */
  readonly local: boolean;
  readonly presence: Presence;
  /** Epoch milliseconds; 0 for never. */
  readonly firstHeard: number;
  readonly lastHeard: number;
  /** The user's own expiry for this station, in seconds. */
  readonly expiry: number | undefined;
}

export interface Reading {
  readonly component: Component;
  readonly value: Value;
  /** Epoch milliseconds. */
  readonly time: number;
  /** Tells apart a component's readings within one millisecond: 0, 1, 2… */
  readonly ordinal: number;
}

/** Checked and typed by the time a driver sees it. A `call` of a function that takes `any` may carry JSON. */
export type Command =
  | { readonly action: "set"; readonly value: Value }
  | { readonly action: "get" }
  | { readonly action: "call"; readonly value?: unknown }
  | { readonly action: "interval"; readonly value: number };

export const ACTIONS: readonly Command["action"][] = ["set", "get", "call", "interval"];

export interface Outcome {
  readonly value?: Value;
  /** False where the command was sent, but the device gave no sign of having carried it out. */
  readonly confirmed: boolean;
}

/** What a source offers for each of its stations. */
export interface Driver {
  /**
   * Settles in bounded time, and rejects with a `Failure`. Commands reach the device in the order given.
   * The source records any new state as a reading before it resolves.
   */
  execute(component: Component, command: Command): Promise<Outcome>;
  /** Cameras only: delivers JPEG frames until cancelled. `onEnd` says why they stopped by themselves. */
  watch?(component: Component, onFrame: (jpeg: Buffer) => void, onEnd: (error: Error) => void): Cancel;
}

export function isSwitch({ kind, valueType }: ComponentDescription): boolean {
  return kind === "actuator" && (valueType ?? "bool") === "bool";
}

/** `station/component`: unique on the network, and how messages name a component. */
export function pathOf(component: Component): string {
  return `${component.station.id}/${component.id}`;
}

/** A component's id may hold a slash, and a station's never does. */
export function splitPath(path: string): { station: string; component: string } {
  const [station = "", ...component] = path.split("/");
  return { station, component: component.join("/") };
}
