import type { NodeAPI } from "node-red";
import type { Hub } from "../../src/hub/hub";

/** Mounts the web face of whichever hubs are running, by config node id. Called once, when the nodes load. */
export function mountWeb(_RED: NodeAPI, _hubs: () => ReadonlyMap<string, Hub>): void {}

/** Where a hub's dashboard is served, as an absolute path on Node-RED's server. */
export function dashboardPath(_RED: NodeAPI, _hubs: ReadonlyMap<string, Hub>, _id: string): string | undefined {
  return "/rollcall/";
}
