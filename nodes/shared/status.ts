import type { Node, NodeStatus } from "node-red";
import type { Condition } from "../../src/model/health";
import { monotonic } from "../../src/model/time";

const THROTTLE_MS = 500;
const STREAM_SLACK_MS = 400;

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
  private dueAt = 0;
  private closed = false;

  constructor(private readonly node: Node) {}

  /** A function is called only if its turn comes, which keeps formatting off the hot path. */
  show(next: Status | (() => Status), slackMs = 0): void {
    this.waiting = next;
    if (this.closed) return;
    const wait = this.dueAt - monotonic();
    if (wait <= 0) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), wait + slackMs);
  }

  /** For readings: the next one usually comes soon enough to spare the process a timer's wake-up. */
  stream(next: () => Status): void {
    this.show(next, STREAM_SLACK_MS);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  private flush(): void {
    const next = typeof this.waiting === "function" ? this.waiting() : this.waiting;
    this.waiting = undefined;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.dueAt = monotonic() + THROTTLE_MS;
    const key = JSON.stringify(next);
    if (!next || key === this.shown) return;
    this.shown = key;
    this.node.status(next);
  }
}
