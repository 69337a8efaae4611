import type { Context, Part } from "../model/part";
import type { Link } from "./client/link";
import type { ConventionSettings } from "./conventions/settings";
import type { Outbox } from "./outbox/outbox";

export class Network implements Part<ConventionSettings> {
  constructor(
    readonly context: Context,
    _link: Link,
    _outbox: Outbox,
  ) {}
  configure(_settings: ConventionSettings): void {}
  stop(): void {}
  /** Asks who is there and collects the answers for `waitMs`. This hub's own components answer without a broker too. */
  async rollCall(_waitMs: number): Promise<Record<string, unknown>[]> {
    return [];
  }
}
