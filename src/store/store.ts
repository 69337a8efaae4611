import type { Context, Part } from "../model/part";

import type { StoreSettings } from "./settings";

export class Store implements Part<StoreSettings> {
  constructor(readonly context: Context) {}
  configure(_settings: StoreSettings): void {}
  stop(): void {}
}
