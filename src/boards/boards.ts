import { Events } from "../model/events";
import type { Context, Part } from "../model/part";
import type { PortReport, Ports } from "../model/ports";
import type { BoardSettings } from "./settings";

export class Boards extends Events<{ changed: string }> implements Part<BoardSettings>, Ports {
  constructor(context: Context) {
    super((error) => context.health.log.error(String(error)));
  }
  configure(_settings: BoardSettings): void {}
  stop(): void {}
  list(): PortReport[] {
    return [];
  }
  release(_port: string): Promise<PortReport> {
    throw new Error("not built yet");
  }
  resume(_port: string): Promise<PortReport> {
    throw new Error("not built yet");
  }
}
