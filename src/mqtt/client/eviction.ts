import { randomBytes } from "node:crypto";
import { quote } from "../../model/failure";
import type { Condition } from "../../model/health";
import type { Client } from "./session";

/** A connection that lasts this long was not taken by a rival. */
export const SETTLED_MS = 60_000;
const DROPS_IN_A_LOOP = 3;

/**
 * Two clients with one id throw each other off for ever. MQTT 3 gives no reason, so the sign is a broker
 * that keeps taking the connection at the first attempt and dropping it soon after.
 */
export class EvictionWatch {
  /** Stands until a connection lasts. */
  warning: Condition | undefined;
  private drops = 0;
  private suffix = "";

  constructor(private readonly given: Client) {}

  get client(): Client {
    return { ...this.given, id: this.given.id + this.suffix };
  }

  dropped(server: string): void {
    if (++this.drops < DROPS_IN_A_LOOP) return;
    const sign = `The broker ${server} keeps dropping this connection`;
    const cause = `${sign}, most likely because another client has the id ${quote(this.given.id)} too.`;
    const cure = this.given.idIsChosen ? "Give each client its own id." : "This one now adds a random ending to it.";
    this.warning = { level: "warning", status: "client id in use", message: `${cause} ${cure}` };
    if (this.given.idIsChosen) return;
    this.suffix = randomBytes(2).toString("hex");
    this.drops = 0;
  }

  /** A connection has lasted, or the broker itself was away. */
  reset(): void {
    this.drops = 0;
    this.warning = undefined;
  }
}
