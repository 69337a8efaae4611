import { LIMITS } from "../../../model/limits";
import { isSafeComponentId, slug } from "../../../model/names";
import type { ComponentDescription, Value } from "../../../model/station";
import type { Field, Sample } from "./field";
import { isImperial, isQuantity } from "./vocabulary";

/** A banner can repeat a label, but only in one breath; a sketch's loop goes on. */
const BREATH_MS = 500;
const MORE_THAN_A_BANNER = 8;
export const MOST_CANDIDATES = 512;

interface Candidate {
  readonly name: string;
  readonly firstSeen: number;
  sightings: number;
  last: Value | undefined;
}

export type Readings = [componentId: string, value: Value][];

function nameOf(label: string): string {
  return label.toLowerCase().replace(/[\s+#/]+/g, "-");
}

/** Decides which of the values that a sketch prints are components: those that it keeps printing. */
export class Learner {
  /** Replaced, not changed, when it grows. */
  components: readonly ComponentDescription[] = [];
  private readonly ids = new Map<string, string>();
  private readonly candidates = new Map<string, Candidate>();
  /** How many bare columns the sketch prints. A line with more or fewer is damaged, or about something else. */
  private width: number | undefined;

  /** `now` is monotonic, in milliseconds. */
  take({ form, fields }: Sample, now: number): Readings {
    const width = form === "columns" ? fields.length : undefined;
    if (width && this.width && width !== this.width) return [];
    const readings: Readings = [];
    for (const field of fields) {
      if (field.value === undefined) continue;
      const key = `${field.label.toLowerCase()}\n${field.units}\n${field.index}\n${width}`;
      let id = this.ids.get(key);
      if (id === undefined && this.isProven(key, field, form, now)) id = this.admit(key, field);
      if (id === undefined) continue;
      this.width ??= width;
      readings.push([id, field.value]);
    }
    return readings;
  }

  /** At a wrong baud rate, noise can repeat as faithfully as the text behind it. It then comes among unreadable lines. */
  doubt(): void {
    this.candidates.clear();
  }

  private isProven(key: string, { label, value, units }: Field, form: Sample["form"], now: number): boolean {
    // Imperial units wait a round, in case a metric twin follows that should have the plain id.
    if (form === "nmea" || (isQuantity(label) && typeof value === "number" && !isImperial(units))) return true;
    const candidate = this.candidates.get(key) ?? this.propose(key, label, now);
    const countsDown = form === "columns" && typeof value === "number" && candidate.last === value + 1;
    candidate.last = value;
    if (countsDown && value <= 10) return false;
    candidate.sightings++;
    const needed = form === "columns" ? 3 : 2;
    const lasted = now - candidate.firstSeen >= BREATH_MS;
    return candidate.sightings >= (lasted ? needed : MORE_THAN_A_BANNER);
  }

  private propose(key: string, label: string, now: number): Candidate {
    const [oldest] = this.candidates.keys();
    if (oldest !== undefined && this.candidates.size >= MOST_CANDIDATES) this.candidates.delete(oldest);
    const candidate = { name: nameOf(label), firstSeen: now, sightings: 0, last: undefined };
    this.candidates.set(key, candidate);
    return candidate;
  }

  private admit(key: string, { label, units, index }: Field): string | undefined {
    const name = nameOf(label);
    const hasTwin = [...this.candidates].some(([other, candidate]) => other !== key && candidate.name === name);
    const withUnits = `${name}-${slug(units?.replace("%", "percent") ?? "") || "raw"}`;
    const id = (isImperial(units) && hasTwin ? [withUnits] : [name, withUnits])
      .map((stem) => (index ? `${stem}/${index}` : stem))
      .find((choice) => !this.components.some((component) => component.id === choice));
    if (!id || !isSafeComponentId(id) || this.components.length >= LIMITS.componentsPerStation) return undefined;
    this.ids.set(key, id);
    this.components = [...this.components, { id, kind: "sensor", type: label, ...(units && { units }) }];
    return id;
  }
}
