import type { Hub } from "../../src/hub/hub";

const MAIN = "/rollcall/";

type Hubs = ReadonlyMap<string, Hub>;

/** The hub at `rollcall/`. It remembers that it is, so that adding a hub never moves a bookmarked dashboard. */
function mainHub(hubs: Hubs): Hub | undefined {
  const sorted = [...hubs].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, hub]) => hub);
  const isMain = (hub: Hub): boolean => hub.memory.get("webMain") === true;
  const main = sorted.find(isMain) ?? sorted[0];
  for (const hub of sorted) if (isMain(hub) !== (hub === main)) hub.memory.set("webMain", hub === main);
  return main;
}

/** A hub's base path, from Node-RED's HTTP node root. */
export function basePathOf(hubs: Hubs, hub: Hub): string {
  return hub === mainHub(hubs) ? MAIN : `${MAIN}hubs/${hub.hubId}/`;
}

export interface Place {
  /** Ends in a slash, even where the URL stops short of it. */
  readonly base: string;
  /** The path below the base; absent where the URL stops short. */
  readonly path: string | undefined;
  readonly hubId: string | undefined;
}

/** Where a URL, taken from the HTTP node root, leads. Nothing where it is not ours. */
export function placeOf(url: string): Place | undefined {
  const [, base, hubId, path] = /^(\/rollcall(?:\/hubs\/([\w.-]+))?)(?:\/([^?]*))?(?:\?|$)/.exec(url) ?? [];
  return base === undefined ? undefined : { base: `${base}/`, path, hubId };
}

export function hubAt(hubs: Hubs, { hubId }: Place): Hub | undefined {
  return hubId === undefined ? mainHub(hubs) : [...hubs.values()].find((hub) => hub.hubId === hubId);
}
