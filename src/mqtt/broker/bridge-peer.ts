import type { Context } from "../../model/part";
import { CLIENT_ID_PREFIX, defaultClientId } from "../client/client-id";

/** The embedded broker sends its own bridge's id on this topic, unasked, to another hub's bridge. */
export const GREETING_TOPIC = "$SYS/rollcall/bridge";

const BRIDGE_ID_PREFIX = `${CLIENT_ID_PREFIX}B`;

export function isBridgeId(clientId: string): boolean {
  return clientId.startsWith(BRIDGE_ID_PREFIX);
}

/**
 * Two hubs that each bridge to the other make a ring, and so does one that bridges to itself.
 * It is cut by passing nothing between this hub's bridge and the bridge of the hub at its far end.
 */
export class BridgePeer {
  readonly ownId: string;
  /** From the greeting of the broker that this hub's bridge is connected to. */
  id: string | undefined;

  constructor(hub: Context) {
    this.ownId = BRIDGE_ID_PREFIX + defaultClientId(hub, "bridge").slice(BRIDGE_ID_PREFIX.length);
  }

  /** The id may have grown a random ending. */
  is(clientId: string | undefined): boolean {
    return this.id !== undefined && clientId?.startsWith(this.id) === true;
  }
}
