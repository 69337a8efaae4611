import { isSwitch } from "../../src/model/station";
import type { ComponentView, StationView } from "../../src/model/views";
import type { LiveStation } from "../hub/state";
import { byName, titleOf } from "../look/words";

/** A card shows one component. One without a component stands for its station and leads to its forms. */
export interface CardPlan {
  readonly key: string;
  readonly live: LiveStation;
  readonly component?: string;
}

const present = ({ presence }: StationView): boolean => presence !== "offline";

/** Which stations and components each filter lets through. */
export const FILTERS = {
  All: present,
  Sensors: (station, component) => present(station) && component?.kind === "sensor",
  Switches: (station, component) => present(station) && component !== undefined && isSwitch(component),
  Stale: ({ presence }) => presence === "stale",
  Unplugged: (station) => !present(station),
} satisfies Record<string, (station: StationView, component?: ComponentView) => boolean>;

export type Filter = keyof typeof FILTERS;

function hasCard({ kind, value }: ComponentView): boolean {
  return kind !== "function" && (kind !== "attribute" || value !== undefined);
}

/** `undefined` is the station's own card. A station that is gone has only that. */
function shownOf(station: StationView): (ComponentView | undefined)[] {
  const shown = present(station) ? station.components.filter(hasCard) : [];
  const hasCamera = shown.some(({ kind }) => kind === "camera");
  const needsOwn = shown.length === 0 || (shown.length < station.components.length && !hasCamera);
  return needsOwn ? [...shown, undefined] : shown;
}

function plain(text: string): string {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

function matches(words: readonly string[], station: StationView, component: ComponentView | undefined): boolean {
  if (words.length === 0) return true;
  const about = (component ? [component] : station.components).map((each) => [
    each.id,
    each.type,
    titleOf(each),
    each.model,
  ]);
  const text = plain([station.name, station.id, station.port, station.ip, ...about.flat()].join(" "));
  return words.every((word) => text.includes(word));
}

/** Sensors and switches before all else, and this hub's own first. No card jumps when its station goes quiet. */
function rankOf({ local, components }: StationView): number {
  const watched = components.some(({ kind }) => kind !== "attribute" && kind !== "function");
  return (watched ? 0 : 2) + (local ? 0 : 1);
}

export function planCards(all: Iterable<LiveStation>, filter: Filter, search: string): CardPlan[] {
  const words = plain(search).split(/\s+/).filter(Boolean);
  const sorted = [...all].sort(
    ({ value: a }, { value: b }) => rankOf(a) - rankOf(b) || byName(a.name, b.name) || byName(a.id, b.id),
  );
  return sorted.flatMap((live) =>
    shownOf(live.value)
      .filter((component) => FILTERS[filter](live.value, component) && matches(words, live.value, component))
      .map((component) => ({ key: `${live.value.id}/${component?.id ?? ""}`, live, component: component?.id })),
  );
}
