import type { Context, Part } from "../model/part";

import type { LanSettings } from "./settings";

export class Lan implements Part<LanSettings> {
  constructor(readonly context: Context) {}
  configure(_settings: LanSettings): void {}
  stop(): void {}
}
