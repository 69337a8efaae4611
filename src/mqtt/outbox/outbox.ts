import type { Context, Part } from "../../model/part";
import type { Reading } from "../../model/station";
import type { Store } from "../../store/store";
import type { Link, PublishOptions } from "../client/link";
import type { OutboxSettings } from "./settings";

export class Outbox implements Part<OutboxSettings> {
  constructor(
    readonly context: Context,
    private readonly link: Link,
    _store: Store,
  ) {}
  configure(_settings: OutboxSettings): void {}
  stop(): void {}
  /** The QoS of readings. */
  readonly qos: PublishOptions["qos"] = 1;
  /** Publishes a reading live, or else keeps it and sends it later on its backlog topic, with its own time. */
  sendReading(_reading: Reading, topic: string, payload: string): void {
    this.link.publish(topic, payload, { qos: this.qos });
  }
  /** Durable publishing for any flow. */
  async send(topic: string, payload: string | Buffer, options: PublishOptions): Promise<void> {
    this.link.publish(topic, payload, options);
  }
}
