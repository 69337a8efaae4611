import { connect, type MqttClient } from "mqtt";
import { Events } from "../../model/events";
import type { Context, Part } from "../../model/part";
import { type Cancel, pause } from "../../model/time";
import type { EmbeddedBroker } from "../broker/embedded-broker";
import { topics } from "../topics";
import { matches } from "./filters";
import type { Link, Message, PublishOptions, Qos } from "./link";
import type { ClientSettings } from "./settings";

export class HubLink extends Events<{ up: undefined; down: undefined }> implements Link, Part<ClientSettings> {
  connected = false;
  private url: string | undefined;
  private client: MqttClient | undefined;
  private retry: NodeJS.Timeout | undefined;
  private readonly unsettled = new Set<(delivered: boolean) => void>();
  private readonly subscriptions = new Set<{ filter: string; qos: Qos; listener: (message: Message) => void }>();

  constructor(
    private readonly context: Context,
    private readonly broker: EmbeddedBroker,
  ) {
    super((error) => context.health.log.error(String(error)));
  }

  async configure(settings: ClientSettings): Promise<void> {
    const url = settings.brokerUrl || `mqtt://127.0.0.1:${this.broker.port}`;
    if (url === this.url) return;
    await this.stop();
    this.url = url;
    this.open(url);
  }

  async stop(): Promise<void> {
    this.url = undefined;
    clearTimeout(this.retry);
    for (let turn = 0; turn < 100 && this.unsettled.size > 0; turn++) await pause(10);
    await this.client?.endAsync(this.unsettled.size > 0 || !this.connected);
  }

  publish(topic: string, payload: string | Buffer, options: PublishOptions, on?: (ok: boolean) => void): boolean {
    if (!this.connected || !this.client) return false;
    const settle = (delivered: boolean): void => {
      if (this.unsettled.delete(settle)) on?.(delivered);
    };
    this.unsettled.add(settle);
    this.client.publish(topic, payload, options, (error) => settle(!error));
    return true;
  }

  subscribe(filter: string, qos: Qos, listener: (message: Message) => void): Cancel {
    const subscription = { filter, qos, listener };
    this.subscriptions.add(subscription);
    if (this.client?.connected) this.client.subscribe(filter, { qos }, () => {});
    return () => this.subscriptions.delete(subscription);
  }

  private open(url: string): void {
    const will = { topic: topics.status(this.context.hubId), payload: "offline", qos: 1, retain: true } as const;
    const client = connect(url, { reconnectPeriod: 0, will });
    this.client = client;
    client.on("error", () => {});
    client.on("connect", async () => {
      const wanted = [...this.subscriptions].map(({ filter, qos }) => client.subscribeAsync(filter, { qos }));
      await Promise.allSettled(wanted);
      this.connected = client.connected;
      if (this.connected) this.emit("up", undefined);
    });
    client.on("message", (topic, payload, { qos, retain }) => {
      for (const { filter, listener } of this.subscriptions) {
        if (matches(filter, topic)) listener({ topic, payload, qos, retained: retain });
      }
    });
    client.once("close", () => {
      const was = this.connected;
      this.connected = false;
      for (const settle of this.unsettled) settle(false);
      if (was) this.emit("down", undefined);
      if (this.url === url) this.retry = setTimeout(() => this.open(url), 250);
    });
  }
}
