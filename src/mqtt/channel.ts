import type { Context } from "../model/part";
import type { Link } from "./client/link";
import type { Claims } from "./hubs/claims";
import type { Peers } from "./hubs/peers";
import type { Inbound } from "./inbound";
import type { Outbound } from "./outbound";
import type { Outbox } from "./outbox/outbox";
import type { Roster } from "./roster";

/** What every convention, and the source of remote stations, is given. */
export interface Channel extends Context {
  readonly link: Link;
  readonly outbox: Pick<Outbox, "qos" | "sendReading">;
  readonly inbound: Inbound;
  readonly outbound: Outbound;
  readonly roster: Roster;
  readonly peers: Peers;
  readonly claims: Claims;
}

/** A convention is at work from its construction until it is stopped. */
export interface Face {
  stop(): void;
}
