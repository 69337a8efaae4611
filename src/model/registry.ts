import { isDeepStrictEqual } from "node:util";
import { type ComponentEntry, checkDescription, StationEntry } from "./entries";
import { Events } from "./events";
import { Failure, messageOf, quote } from "./failure";
import type { Counter, Health } from "./health";
import { LIMITS } from "./limits";
import type { Component, Driver, Presence, Reading, Station, StationDescription, Value } from "./station";
import { monotonic } from "./time";

export interface RegistryEvents {
  /** It came online: for the first time, or back from stale or offline. */
  joined: Station;
  /** Its description, name or expiry changed, or it became known without being heard. */
  changed: Station;
  stale: Station;
  left: Station;
  /** It is out of the registry. One that was not offline has `left` first. */
  forgotten: Station;
  /** A board restarted without leaving, so its outputs are off. */
  reset: Station;
  reading: Reading;
  /** An old reading that arrives late. It belongs in history and is never a live value. */
  backlog: Reading;
}

/** What is kept of a station over a restart. */
export interface KnownStation {
  readonly description: StationDescription;
  readonly firstHeard?: number;
  readonly lastHeard: number;
  readonly offline?: boolean;
  readonly givenName?: string;
  readonly expiry?: number;
}

export interface AttachOptions {
  /** False where a description is no sign of life, as in a retained message. */
  readonly heard?: boolean;
  /** A floor under the expiry, in seconds, for a station whose signs of life come at a fixed pace. */
  readonly shortestExpiry?: number;
}

const SWEEP_MS = 500;

/** Every station this hub knows. Sources write to it; faces listen to it. */
export class Registry extends Events<RegistryEvents> {
  /** Seconds of silence until a remote station is stale; 0 is never. */
  expiry = 30;
  private readonly entries = new Map<string, StationEntry>();
  private readonly readings: Counter;
  private sweeper: NodeJS.Timeout | undefined;

  constructor(health: Health) {
    super((error) => health.refuse("listener", messageOf(error), `A listener failed: ${messageOf(error)}`));
    this.readings = health.counter("readings_total", "Readings taken in from all sources.");
    for (const presence of ["online", "stale", "offline"]) {
      const count = (): number => this.list().filter((station) => station.presence === presence).length;
      health.gauge("stations", "Known stations, by presence.", count, { presence });
    }
  }

  get(id: string): Station | undefined {
    return this.entries.get(id);
  }

  list(): Station[] {
    return [...this.entries.values()];
  }

  /** Absent while a station is offline, or known only from before a restart. */
  driverOf(station: Station): Driver | undefined {
    return this.entryOf(station)?.driver;
  }

  /** Seconds of silence until this station is stale; 0 is never. Local stations are watched by their source. */
  expiryOf(station: Station): number {
    const seconds = station.local ? 0 : (station.expiry ?? this.expiry);
    return seconds && Math.max(seconds, this.entryOf(station)?.shortestExpiry ?? 0);
  }

  /** Adds a station or updates its description. Throws a `Failure` for a bad name, a limit or a taken id. */
  attach(description: StationDescription, driver: Driver, options: AttachOptions = {}): Station {
    checkDescription(description);
    const known = this.entries.get(description.id);
    if (known?.local && known.driver && known.description.source !== description.source) {
      throw new Failure(`The station id ${known.id} is in use on this hub. Choose another.`, "id in use");
    }
    const differs = !known || !isDeepStrictEqual(known.description, description);
    const entry = known ?? this.add(description);
    if (known && differs) entry.describe(description);
    entry.driver = driver;
    entry.shortestExpiry = options.shortestExpiry ?? 0;
    const heard = options.heard ?? true;
    const joins = heard && entry.presence !== "online";
    if (!known && !heard) entry.presence = "stale";
    if (heard) this.heard(entry);
    if (differs && !joins) this.emit("changed", entry);
    return entry;
  }

  /** Any sign of life. */
  heard(station: Station, time = Date.now()): void {
    const entry = station as StationEntry;
    entry.lastHeard = time;
    entry.heardAt = monotonic();
    if (entry.presence === "online" || !this.entryOf(entry)) return;
    entry.firstHeard ||= time;
    if (!entry.local) this.sweeper ??= setInterval(() => this.sweep(), SWEEP_MS).unref();
    this.move(entry, "online", "joined");
  }

  /** A live reading, which is also a sign of life. */
  record(component: Component, value: Value): void {
    const entry = component as ComponentEntry;
    const time = Date.now();
    const ordinal = entry.last?.time === time ? entry.last.ordinal + 1 : 0;
    const reading: Reading = { component, value, time, ordinal };
    this.heard(entry.station, time);
    entry.last = reading;
    this.readings.value++;
    this.emit("reading", reading);
  }

  recordBacklog(component: Component, value: Value, time: number, ordinal = 0): void {
    this.emit("backlog", { component, value, time, ordinal });
  }

  markReset(station: Station): void {
    this.emit("reset", station);
  }

  markStale(station: Station): void {
    const entry = this.entryOf(station);
    if (entry?.presence === "online") this.move(entry, "stale", "stale");
  }

  /** It is gone. It stays known, with its name, until it is forgotten. */
  detach(station: Station): void {
    const entry = this.entryOf(station);
    if (!entry) return;
    entry.driver = undefined;
    // A quiet board was there until this moment.
    if (entry.local && entry.presence === "online") entry.lastHeard = Date.now();
    if (entry.presence !== "offline") this.move(entry, "offline", "left");
  }

  /** An empty name brings the default back. */
  rename(station: Station, name: unknown): void {
    if (typeof name !== "string" || name.length > LIMITS.nameLength || /\p{Cc}/u.test(name.trim())) {
      const rule = `one line of text, up to ${LIMITS.nameLength} characters`;
      throw new Failure(`${quote(name)} cannot be a name. Use ${rule}.`, "bad name");
    }
    (station as StationEntry).givenName = name.trim() || undefined;
    this.emit("changed", station);
  }

  /** `undefined` goes back to the hub's expiry. */
  setExpiry(station: Station, seconds: unknown): void {
    if (seconds !== undefined && !(typeof seconds === "number" && Number.isFinite(seconds) && seconds >= 0)) {
      throw new Failure(`${quote(seconds)} cannot be an expiry. Use seconds, or 0 for never.`, "bad expiry");
    }
    (station as StationEntry).expiry = seconds;
    this.emit("changed", station);
  }

  forget(station: Station): void {
    if (station.local && this.driverOf(station)) {
      const cure = "Unplug it or remove its node first.";
      throw new Failure(`${station.name} is attached to this hub, so it cannot be forgotten. ${cure}`, "attached");
    }
    this.detach(station);
    if (this.entries.delete(station.id)) this.emit("forgotten", station);
  }

  known(station: Station): KnownStation {
    const { description, firstHeard, lastHeard, presence, givenName, expiry } = station as StationEntry;
    return { description, firstHeard, lastHeard, offline: presence === "offline", givenName, expiry };
  }

  /** Brings a station back from before a restart, as stale until it is heard. Emits only for one heard already. */
  restore({ description, firstHeard, lastHeard, offline, givenName, expiry }: KnownStation): void {
    const present = this.entries.get(description.id);
    const entry = present ?? this.add(description);
    entry.firstHeard = firstHeard || entry.firstHeard;
    entry.givenName ??= givenName;
    entry.expiry ??= expiry;
    if (present) {
      if (givenName !== undefined || expiry !== undefined) this.emit("changed", entry);
      return;
    }
    entry.lastHeard = lastHeard;
    entry.heardAt = monotonic();
    entry.presence = offline ? "offline" : "stale";
  }

  /** Milliseconds since it was last heard or restored. */
  silenceOf(station: Station): number {
    return monotonic() - (station as StationEntry).heardAt;
  }

  stop(): void {
    clearInterval(this.sweeper);
    this.sweeper = undefined;
  }

  private entryOf(station: Station): StationEntry | undefined {
    const entry = this.entries.get(station.id);
    return entry === station ? entry : undefined;
  }

  private add(description: StationDescription): StationEntry {
    // A crowded broker must never keep this hub's own boards out.
    if (this.entries.size >= LIMITS.stations && description.source === "mqtt") {
      const message = `This hub knows ${LIMITS.stations} stations, which is the limit. Forget some to make room.`;
      throw new Failure(message, "too many stations");
    }
    const entry = new StationEntry(description);
    this.entries.set(entry.id, entry);
    return entry;
  }

  private move(entry: StationEntry, presence: Presence, event: "joined" | "stale" | "left"): void {
    entry.presence = presence;
    this.emit(event, entry);
  }

  private sweep(): void {
    const now = monotonic();
    for (const entry of this.entries.values()) {
      const seconds = entry.expiry ?? this.expiry;
      if (entry.presence !== "online" || now - entry.heardAt <= seconds * 1000) continue;
      const expiry = this.expiryOf(entry);
      if (expiry > 0 && now - entry.heardAt > expiry * 1000) this.move(entry, "stale", "stale");
    }
  }
}
