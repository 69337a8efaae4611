import type { Node } from "node-red";
import type { Hub } from "../../src/hub/hub";

/** The config node, as the other nodes see it. It has no hub where its own settings prevent one. */
export interface HubNode extends Node {
  hub?: Hub;
}
