import { Failure } from "../model/failure";
import type { Registry } from "../model/registry";
import { type Selector, selectComponents } from "../model/select";
import { pathOf, splitPath } from "../model/station";

export const TARGET_HELP =
  "A target is station or station/component, each by id, name or type; */component is on any station.";

export function selectorOf(target = ""): Selector {
  const { station, component } = splitPath(target);
  return { station: station === "*" ? "" : station, component };
}

/** As `selectorOf`, but it also knows the names of the `port` convention: `/dev/ttyACM0/r`. */
export function selectorIn(registry: Registry, target: string | undefined): Selector {
  const named = target ? selectComponents(registry, {}).filter(({ description }) => description.alias === target) : [];
  const present = named.filter(({ station }) => station.presence !== "offline");
  const [only, other] = present.length > 0 ? present : named;
  if (other)
    throw new Failure(`${target} is the name of ${named.map(pathOf).join(" and ")}. Use one of those.`, "ambiguous");
  return only ? { station: only.station.id, component: only.id } : selectorOf(target);
}
