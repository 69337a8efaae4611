import { isDeepStrictEqual } from "node:util";
import { Failure } from "../../model/failure";
import type { Context, Part } from "../../model/part";
import type { Call, Route, Session } from "../client/session";
import type { ClientSettings } from "../client/settings";
import { Bridge, bridgeSettings } from "./bridge";
import { Exchange } from "./exchange";
import { Listeners } from "./listeners";
import { LocalSession } from "./local-session";
import type { BrokerSettings } from "./settings";

type Settings = BrokerSettings & ClientSettings;

/** The broker inside the hub. It runs while `brokerUrl` is empty, and is the hub's route to itself. */
export class EmbeddedBroker implements Part<Settings>, Route {
  readonly name = "the embedded broker";
  private running: { readonly exchange: Exchange; readonly listeners: Listeners } | undefined;
  private bridge: Bridge | undefined;
  private settings: Settings | undefined;

  constructor(private readonly context: Context) {}

  async configure(settings: Settings): Promise<void> {
    if (settings.brokerUrl !== "") return this.stop();
    this.settings = settings;
    const current = (): Settings => this.settings ?? settings;
    this.running ??= await this.start(current);
    const { exchange, listeners } = this.running;
    exchange.doorkeeper.review();
    await listeners.update();

    const wanted = settings.bridgeUrl === "" ? undefined : bridgeSettings(settings);
    if (isDeepStrictEqual(wanted, this.bridge?.settings)) return;
    await this.bridge?.close();
    this.bridge = wanted && new Bridge(this.context, exchange, wanted);
    this.bridge?.open(current);
  }

  /** The bridge goes last, so that the other broker gets the wills of everyone here. */
  async stop(): Promise<void> {
    const { running, bridge } = this;
    this.running = this.bridge = undefined;
    if (!running) return;
    for (const member of running.exchange.members) if (member instanceof LocalSession) member.abort();
    await running.exchange.close();
    await Promise.all([running.listeners.close(), bridge?.close()]);
  }

  async dial(call: Call): Promise<Session> {
    if (!this.running) throw new Failure("The embedded broker is not running.", "no broker");
    return new LocalSession(this.running.exchange, call);
  }

  private async start(settings: () => Settings): Promise<NonNullable<typeof this.running>> {
    const exchange = new Exchange(this.context, settings);
    await exchange.open();
    return { exchange, listeners: new Listeners(this.context.health, settings, exchange.accept.bind(exchange)) };
  }
}
