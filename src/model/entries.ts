import { Failure, quote } from "./failure";
import { LIMITS } from "./limits";
import { isSafeComponentId, isSafeName } from "./names";
import type {
  Component,
  ComponentDescription,
  Driver,
  Presence,
  Reading,
  Station,
  StationDescription,
} from "./station";

/** The registry's writable side of a component. */
export class ComponentEntry implements Component {
  last: Reading | undefined = undefined;

  constructor(
    readonly station: StationEntry,
    public description: ComponentDescription,
  ) {}

  get id(): string {
    return this.description.id;
  }
}

/** The registry's writable side of a station. */
export class StationEntry implements Station {
  components = new Map<string, ComponentEntry>();
  presence: Presence = "offline";
  firstHeard = 0;
  lastHeard = 0;
  /** `lastHeard` on the monotonic clock. */
  heardAt = 0;
  expiry: number | undefined = undefined;
  /** Its source's floor under the expiry, in seconds. */
  shortestExpiry = 0;
  givenName: string | undefined = undefined;
  driver: Driver | undefined = undefined;

  constructor(public description: StationDescription) {
    this.describe(description);
  }

  get id(): string {
    return this.description.id;
  }

  get name(): string {
    return this.givenName ?? this.description.label ?? this.id;
  }

  get local(): boolean {
    return this.description.source !== "mqtt";
  }

  /** Components that stay keep their object, and so their last reading. */
  describe(description: StationDescription): void {
    const before = this.components;
    this.description = description;
    this.components = new Map();
    for (const component of description.components) {
      const entry = before.get(component.id) ?? new ComponentEntry(this, component);
      entry.description = component;
      this.components.set(component.id, entry);
    }
  }
}

/** Refuses a description that breaks a limit or holds a name that cannot be part of a topic. */
export function checkDescription({ id, components }: StationDescription): void {
  const rule = `Use up to ${LIMITS.nameLength} characters, without +, #, / or control characters.`;
  if (!isSafeName(id)) throw new Failure(`${quote(id)} cannot be a station id. ${rule}`, "bad name");
  if (components.length > LIMITS.componentsPerStation) {
    const message = `${id} has ${components.length} components; the limit is ${LIMITS.componentsPerStation}.`;
    throw new Failure(message, "too many components");
  }
  const seen = new Set<string>();
  for (const component of components) {
    if (!isSafeComponentId(component.id)) {
      throw new Failure(`${id}: ${quote(component.id)} cannot be a component id. ${rule}`, "bad name");
    }
    if (seen.has(component.id)) throw new Failure(`${id} has two components named ${component.id}.`, "bad name");
    seen.add(component.id);
  }
}
