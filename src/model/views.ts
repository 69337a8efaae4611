import type { Component, ComponentDescription, Presence, Reading, Station, StationDescription, Value } from "./station";

export interface ComponentView extends Omit<ComponentDescription, "address" | "info"> {
  /** `out` for what takes commands. */
  readonly direction: "in" | "out";
  readonly value?: Value;
  /** When `value` was read, in epoch milliseconds. */
  readonly time?: number;
}

export interface StationView extends Omit<StationDescription, "components" | "label"> {
  readonly name: string;
  readonly local: boolean;
  readonly presence: Presence;
  readonly lastHeard: number;
  readonly expiry?: number;
  readonly components: readonly ComponentView[];
}

/** A component as plain JSON for users: its description and its last value. */
export function componentView({ description, last }: Component): ComponentView {
  const { address: _address, info: _info, ...shown } = description;
  const direction = shown.kind === "sensor" || shown.kind === "camera" ? "in" : "out";
  return { ...shown, direction, ...(last && { value: last.value, time: last.time }) };
}

/** A station as plain JSON for users. */
export function stationView(station: Station): StationView {
  const { components: _components, label: _label, ...shown } = station.description;
  const { name, local, presence, lastHeard, expiry } = station;
  const components = [...station.components.values()].map(componentView);
  return { ...shown, name, local, presence, lastHeard, ...(expiry !== undefined && { expiry }), components };
}

export interface PlainReading {
  readonly station: string;
  readonly component: string;
  readonly value: Value;
  readonly units: string | undefined;
  /** Epoch milliseconds. */
  readonly time: number;
}

export function readingView({ component, value, time }: Reading): PlainReading {
  return { station: component.station.id, component: component.id, value, units: component.description.units, time };
}
