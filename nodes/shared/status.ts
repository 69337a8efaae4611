import type { Node, NodeStatus } from "node-red";
import type { Condition } from "../../src/model/health";

const THROTTLE_MS = 500;

export type Status = Pick<NodeStatus, "fill" | "shape" | "text">;

/** The same colours and shapes on every node. */
export const status = {
  ok: (text: string): Status => ({ fill: "green", shape: "dot", text }),
  idle: (text: string): Status => ({ fill: "grey", shape: "ring", text }),
  busy: (text: string): Status => ({ fill: "blue", shape: "ring", text }),
  warning: (text: string): Status => ({ fill: "yellow", shape: "ring", text }),
  error: (text: string): Status => ({ fill: "red", shape: "ring", text }),
  of: (condition: Condition): Status => status[condition.level](condition.status),
};

/** Shows the first status at once and the latest at most twice a second: sensor rates would flood the editor. */
export class StatusLine {
  private timer: NodeJS.Timeout | undefined;
  private waiting: Status | (() => Status) | undefined;
  private shown = "";
  private closed = false;

  constructor(private readonly node: Node) {}

  /** A function is called only if its turn comes, which keeps formatting off the hot path. */
  show(next: Status | (() => Status)): void {
    this.waiting = next;
    if (!this.timer && !this.closed) this.flush();
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private flush(): void {
    const next = typeof this.waiting === "function" ? this.waiting() : this.waiting;
    this.waiting = undefined;
    this.timer = next && setTimeout(() => this.flush(), THROTTLE_MS);
    const key = JSON.stringify(next);
    if (!next || key === this.shown) return;
    this.shown = key;
    this.node.status(next);
  }
}
