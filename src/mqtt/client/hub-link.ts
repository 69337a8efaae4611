import { Events } from "../../model/events";
import type { Context, Part } from "../../model/part";
import type { Cancel } from "../../model/time";
import type { EmbeddedBroker } from "../broker/embedded-broker";
import type { Link, Message, PublishOptions, Qos } from "./link";
import type { ClientSettings } from "./settings";

export class HubLink extends Events<{ up: undefined; down: undefined }> implements Link, Part<ClientSettings> {
  readonly connected: boolean = false;
  constructor(context: Context, _broker: EmbeddedBroker) {
    super((error) => context.health.log.error(String(error)));
  }
  configure(_settings: ClientSettings): void {}
  stop(): void {}
  publish(_topic: string, _payload: string | Buffer, _options: PublishOptions, _on?: (ok: boolean) => void): boolean {
    return false;
  }
  subscribe(_filter: string, _qos: Qos, _listener: (message: Message) => void): Cancel {
    return () => {};
  }
}
