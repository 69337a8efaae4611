import type { HistoryPage, HistoryQuery } from "../model/history";
import type { Context, Part } from "../model/part";
import type { Store } from "../store/store";
import type { HistorySettings } from "./settings";

export class History implements Part<HistorySettings> {
  constructor(
    readonly context: Context,
    _store: Store,
  ) {}
  configure(_settings: HistorySettings): void {}
  stop(): void {}
  async query(_query: HistoryQuery): Promise<HistoryPage> {
    return { step: 0, points: [] };
  }
  async *csv(_queries: readonly HistoryQuery[]): AsyncGenerator<string> {}
}
