import type { Context, Part } from "../model/part";
import type { WebServices } from "./services";
import type { WebSettings } from "./settings";

export class Web implements Part<WebSettings> {
  constructor(
    readonly context: Context,
    _services: WebServices,
  ) {}
  configure(_settings: WebSettings): void {}
  stop(): void {}
}
