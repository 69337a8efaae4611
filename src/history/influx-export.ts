import type { Context, Part } from "../model/part";
import type { Store } from "../store/store";
import type { HistorySettings } from "./settings";

export class InfluxExport implements Part<HistorySettings> {
  constructor(
    readonly context: Context,
    _store: Store,
  ) {}
  configure(_settings: HistorySettings): void {}
  stop(): void {}
}
