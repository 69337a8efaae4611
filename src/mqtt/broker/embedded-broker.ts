import type { Context, Part } from "../../model/part";

import type { BrokerSettings } from "./settings";

export class EmbeddedBroker implements Part<BrokerSettings> {
  constructor(readonly context: Context) {}
  configure(_settings: BrokerSettings): void {}
  stop(): void {}
}
