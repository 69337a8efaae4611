import type { Commands } from "./commands";
import type { Health } from "./health";
import type { Registry } from "./registry";

/** A few small facts that a part keeps over restarts, as JSON under its own key. */
export interface Memory {
  /** As read from disk, so the caller checks it. */
  get(key: string): unknown;
  /** Written soon, off the event loop. For what changes rarely. */
  set(key: string, value: unknown): void;
}

/** What every source and face is given. None of it changes in a hub's life. */
export interface Context {
  readonly hubId: string;
  readonly dataDir: string;
  readonly registry: Registry;
  readonly commands: Commands;
  readonly health: Health;
  readonly memory: Memory;
}

/** A source, a face or a service. It lives as long as its hub, through any number of Deploys. */
export interface Part<Settings> {
  /**
   * Starts it, and is called again on every Deploy: it restarts only what its own changed settings touch.
   * It never waits for a device or the network, and reports trouble through `health` instead of throwing.
   */
  configure(settings: Settings): void | Promise<void>;
  /** Ends in bounded time, and leaves no timer, socket or descriptor. Safe without a `configure` before it. */
  stop(): void | Promise<void>;
}
