import { monotonic } from "../../model/time";
import type { Channel } from "../channel/channel";
import type { StationMessage } from "../channel/inbound";
import { AT_MOST_ONCE, RETAINED } from "../channel/outbound";
import { topics } from "../format/topics";
import { HEARTBEAT_MS } from "./peers";

/** Many hubs that greet at once get one answer. */
const GATHER_MS = 20;

/** This hub's sign of life: its retained status, and a live message with the names it claims. */
export class Heartbeat {
  private timer: NodeJS.Timeout | undefined;
  private answer: NodeJS.Timeout | undefined;

  constructor(private readonly channel: Channel) {
    const { link, inbound, roster, peers, hubId } = channel;
    link.on("up", () => this.greet());
    // At once, so that other hubs know of a claim before a client can have learnt the name.
    roster.on("changed", () => this.beat());
    peers.on("heartbeat", ({ greets }) => {
      if (greets) this.answer ??= setTimeout(() => this.beat(), GATHER_MS);
    });
    // The will of an earlier connection, or of a clone, can arrive while this hub is alive.
    const contradict = ({ id, kind, text, retained }: StationMessage): void => {
      if (id === hubId && kind === "status" && !retained && text !== "online") this.greet();
    };
    inbound.on("status", contradict);
    inbound.on("cleared", contradict);
  }

  /** Starts beating, or says at once that the hub's claims have changed. */
  start(): void {
    this.timer ??= setInterval(() => {
      if (this.channel.link.connected) this.channel.peers.expire();
      this.beat();
    }, HEARTBEAT_MS).unref();
    this.greet();
  }

  /** A clean end sends no will. */
  stop(): void {
    if (this.timer) this.channel.outbound.say(topics.status(this.channel.hubId), "offline", RETAINED);
    clearInterval(this.timer);
    clearTimeout(this.answer);
    this.timer = undefined;
  }

  private greet(): void {
    if (!this.timer) return;
    this.channel.outbound.say(topics.status(this.channel.hubId), "online", RETAINED);
    this.beat(true);
  }

  private beat(hello?: true): void {
    clearTimeout(this.answer);
    this.answer = undefined;
    const { link, outbound, roster, peers, claims, hubId } = this.channel;
    if (!this.timer || !link.connected) return;
    const stations = claims.stations().map((station) => {
      const states = roster.states(station).map(({ component, value }) => [component.id, value]);
      return [station.id, Object.fromEntries(states)];
    });
    const heartbeat = {
      run: peers.run,
      clock: Math.round(monotonic()),
      hello,
      stations: Object.fromEntries(stations),
      aliases: claims.aliases(),
    };
    outbound.say(topics.heartbeat(hubId), JSON.stringify(heartbeat), AT_MOST_ONCE);
  }
}
