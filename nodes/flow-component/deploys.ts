import { isDeepStrictEqual } from "node:util";
import type { Node, NodeAPI } from "node-red";
import type { Cancel } from "../../src/model/time";
import { type Fields, readField, text } from "../../src/settings/fields";
import { fields } from "./fields";

interface Entry extends Record<string, unknown> {
  readonly id: string;
  readonly wires?: readonly (readonly string[])[];
}

interface Flows {
  readonly flows: readonly Entry[];
}

type Entries = ReadonlyMap<string, Entry>;

export interface DeployListener {
  /** After a start and after every Deploy, when all nodes can take messages. */
  started(): void;
  /** Node-RED is about to stop, or to remove, disable, change or unwire this node. Nothing has closed yet. */
  ending(): void;
}

const SETTINGS: Fields = { name: text(""), hub: text(""), ...fields };

/** Tells nodes what their close handlers learn too late: by then, the nodes they are wired to are closing too. */
export class Deploys {
  private readonly listeners = new Map<Node, DeployListener>();
  private running: Flows | undefined;

  constructor(events: NodeAPI["events"]) {
    events.on("flows:started", ({ config }: { config: Flows }) => {
      this.running = config;
      this.each((_node, listener) => listener.started());
    });
    events.on("flows:stopping", ({ config }: { config: Flows }) => {
      if (this.listeners.size === 0) return;
      // A Deploy has swapped in the new flows by now. A shutdown stops the same ones that were started.
      const before = byId(this.running);
      const next = byId(config === this.running ? undefined : config);
      this.each((node, listener) => {
        if (!carriesOn(node, before, next)) listener.ending();
      });
    });
  }

  listen(node: Node, listener: DeployListener): Cancel {
    this.listeners.set(node, listener);
    return () => this.listeners.delete(node);
  }

  /** A throw from here would break off the Deploy. */
  private each(visit: (node: Node, listener: DeployListener) => void): void {
    for (const [node, listener] of this.listeners) {
      try {
        visit(node, listener);
      } catch (error) {
        node.error(error);
      }
    }
  }
}

function byId(config: Flows | undefined): Entries {
  return new Map(config?.flows.map((entry) => [entry.id, entry]));
}

/** As the runtime reads them: the dialog filling in a default is no change. */
function settingsOf(entry: Entry | undefined): unknown[] {
  return Object.entries(SETTINGS).map(([key, field]) => {
    try {
      return readField(key, field, entry?.[key]);
    } catch {
      return entry?.[key];
    }
  });
}

function carriesOn(node: Node & { _path?: string }, before: Entries, next: Entries): boolean {
  // Its tab, any subflow instances around it, and itself, each by its id in the flow file.
  const path = (node._path ?? node.id).split("/").filter((id) => before.has(id));
  const own = path.at(-1) ?? "";
  const was = before.get(own);
  const enabled = (id: string): boolean => next.has(id) && !next.get(id)?.d && !next.get(id)?.disabled;
  const kept = (id: string): boolean => enabled(id) || !before.has(id) || Boolean(before.get(id)?.d);
  const keepsWires = (id: string): boolean => {
    const wires = next.get(id)?.wires?.flat() ?? [];
    return (before.get(id)?.wires?.flat() ?? []).every((target) => wires.includes(target) && kept(target));
  };
  return (
    was !== undefined &&
    kept(String(was.hub)) &&
    path.every((id) => enabled(id) && keepsWires(id)) &&
    isDeepStrictEqual(settingsOf(was), settingsOf(next.get(own)))
  );
}
