import { createContext, Script } from "node:vm";
import { Failure, quote } from "../../src/model/failure";
import { monotonic } from "../../src/model/time";

const PATIENCE_MS = 50;
/** After a pattern has run out of time, it gets no new topic for this long, so that it cannot keep Node-RED busy. */
const REST_MS = 5000;
const REMEMBERED_TOPICS = 10_000;
const LONGEST_REMEMBERED = 512;
const RUN = new Script("pattern.exec(topic)");

/** A user's regular expression. Some take years on an unlucky topic, so it runs under a time limit. */
export class TopicPattern {
  private readonly scope: { readonly pattern: RegExp; topic: string };
  private readonly known = new Map<string, RegExpExecArray | null | "too slow">();
  private restUntil = 0;

  constructor(source: string) {
    this.scope = { pattern: new RegExp(source), topic: "" };
    createContext(this.scope);
  }

  /** Throws a `Failure` where the answer cannot be had in time. */
  match(topic: string): RegExpExecArray | null {
    let found = this.known.get(topic);
    if (found === undefined) found = monotonic() < this.restUntil ? "too slow" : this.learn(topic);
    if (found !== "too slow") return found;
    const cause = `The pattern ${quote(this.scope.pattern.source)} is too slow, so ${quote(topic)} was passed over.`;
    throw new Failure(`${cause} Avoid a repeat inside a repeat, such as (a+)+.`, "pattern too slow");
  }

  private learn(topic: string): RegExpExecArray | null | "too slow" {
    // The limit is on the clock, which a busy machine can run out once without the pattern's fault.
    let found = this.run(topic);
    if (found === "too slow") found = this.run(topic, 4 * PATIENCE_MS);
    if (found === "too slow") this.restUntil = monotonic() + REST_MS;
    if (this.known.size >= REMEMBERED_TOPICS) this.known.clear();
    if (topic.length <= LONGEST_REMEMBERED) this.known.set(topic, found);
    return found;
  }

  private run(topic: string, timeout = PATIENCE_MS): RegExpExecArray | null | "too slow" {
    this.scope.topic = topic;
    try {
      return RUN.runInContext(this.scope, { timeout });
    } catch {
      return "too slow";
    }
  }
}
