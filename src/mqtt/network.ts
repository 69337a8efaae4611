import { isDeepStrictEqual } from "node:util";
import type { Context, Part } from "../model/part";
import type { Channel, Face } from "./channel/channel";
import { makeChannel } from "./channel/channel";
import { clearWhenForgotten } from "./channel/forgetting";
import type { Link } from "./client/link";
import type { ClientSettings } from "./client/settings";
import { HomeAssistantConvention } from "./conventions/home-assistant";
import { PortConvention } from "./conventions/port";
import { RollCall } from "./conventions/roll-call";
import type { Convention, ConventionSettings } from "./conventions/settings";
import { StationConvention } from "./conventions/station";
import { type Answer, describeAnswer } from "./format/answer";
import { Heartbeat } from "./hubs/heartbeat";
import { StationSource } from "./stations/station-source";

type NetworkSettings = ConventionSettings & Pick<ClientSettings, "mqttCleanSession">;

/** What the hub says and hears on MQTT: the conventions for its own stations, and the source of all others. */
export class Network implements Part<NetworkSettings> {
  private readonly channel: Channel;
  private readonly heartbeat: Heartbeat;
  private readonly calls: RollCall;
  private readonly source: StationSource;
  private readonly faces = new Map<Convention, Face>();
  private readonly conventions: Record<Convention, () => Face> = {
    station: () => new StationConvention(this.channel),
    port: () => new PortConvention(this.channel, (listener) => this.calls.on("introduced", listener)),
    "home-assistant": () => new HomeAssistantConvention(this.channel),
  };
  private started = false;

  constructor(context: Context, link: Link, outbox: Channel["outbox"]) {
    this.channel = makeChannel(context, link, outbox);
    this.heartbeat = new Heartbeat(this.channel);
    this.calls = new RollCall(this.channel);
    this.source = new StationSource(this.channel);
    clearWhenForgotten(this.channel);
  }

  configure({ conventions, mqttCleanSession }: NetworkSettings): void {
    const { inbound, claims } = this.channel;
    inbound.holdBacklog(mqttCleanSession === false);
    const wanted = new Set(conventions);
    // Home Assistant takes availability from the station convention, and sends its commands there.
    if (wanted.has("home-assistant")) wanted.add("station");
    if (this.started && isDeepStrictEqual(wanted, claims.conventions)) return;
    if (!this.started) inbound.start();
    claims.conventions = wanted;
    for (const [name, face] of this.faces) if (!wanted.has(name) && this.faces.delete(name)) face.stop();
    this.heartbeat.start();
    for (const name of wanted) if (!this.faces.has(name)) this.faces.set(name, this.conventions[name]());
    if (!this.started) {
      this.calls.start();
      this.source.start();
    }
    this.calls.greet();
    this.started = true;
  }

  stop(): void {
    this.channel.inbound.stop();
    this.source.stop();
    this.calls.stop();
    for (const face of this.faces.values()) face.stop();
    this.faces.clear();
    this.heartbeat.stop();
    this.channel.peers.stop();
  }

  /** Asks who is there and collects the answers for `waitMs`. This hub's own components answer without a broker too. */
  async rollCall(waitMs: number): Promise<Answer[]> {
    const answers = await this.calls.ask(waitMs);
    // IoT-in-a-Box answers with a name alone, and gives the rest on another topic.
    return answers.map((answer) => {
      const component = answer.hub === undefined ? this.source.boxComponent(String(answer.name)) : undefined;
      return component ? { ...describeAnswer(component), ...answer } : answer;
    });
  }
}
