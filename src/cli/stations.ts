// The broker's stations as the command sees them: through a hub's own station source, with none of its faces.
import { Commands } from "../model/commands";
import { Failure } from "../model/failure";
import type { Context } from "../model/part";
import { Registry } from "../model/registry";
import type { Channel } from "../mqtt/channel";
import { RollCall } from "../mqtt/conventions/roll-call";
import { Claims } from "../mqtt/hubs/claims";
import { Peers } from "../mqtt/hubs/peers";
import { Inbound } from "../mqtt/inbound";
import { AT_MOST_ONCE, Outbound } from "../mqtt/outbound";
import { isValue } from "../mqtt/payload";
import { Roster } from "../mqtt/roster";
import { StationSource } from "../mqtt/stations/station-source";
import { topics } from "../mqtt/topics";
import { number } from "../settings/fields";
import { type Broker, brokerOptions, withBroker } from "./broker";
import type { Given, Options } from "./subcommand";

export type Model = Pick<Context, "registry" | "commands">;

export const surveyOptions = {
  wait: {
    field: number(1.5, { min: 0.01, max: 3600 }),
    takes: "seconds",
    short: "w",
    help: "How long to listen for stations",
  },
  ...brokerOptions,
} satisfies Options;

const VISITOR = "rollcall-command";

/** Call it before connecting. */
export function followStations({ link, health }: Broker): Channel {
  const registry = new Registry(health);
  const commands = new Commands(registry, health);
  // No hub can have an empty id, so nothing on the broker is taken for this program's own.
  const context: Context = { hubId: "", dataDir: "", registry, commands, health, memory: new Map() };
  const inbound = new Inbound(link, health, () => false);
  const roster = new Roster(context);
  const peers = new Peers(link, inbound, health);
  const outbound = new Outbound(link, context);
  const claims = new Claims(context, roster, peers);
  const outbox = { qos: 0, sendReading() {} } as const;
  const channel: Channel = { ...context, link, outbox, inbound, outbound, roster, peers, claims };
  inbound.start();
  new StationSource(channel).start();
  return channel;
}

/** A hub answers a newcomer's greeting at once with its boards and their switches. The goodbye leaves no trace. */
function greetHubs({ outbound, peers }: Channel): void {
  const greeting = { run: peers.run, clock: 0, hello: true, stations: {} };
  outbound.say(topics.heartbeat(VISITOR), JSON.stringify(greeting), AT_MOST_ONCE);
  outbound.say(topics.status(VISITOR), "offline", AT_MOST_ONCE);
}

/** Runs `job` once everyone has had the whole wait to answer: a target chosen sooner could be one of two. */
export function withSurvey<T>(
  given: Given<typeof surveyOptions>,
  signal: AbortSignal,
  job: (model: Model) => Promise<T>,
): Promise<T> {
  return withBroker(given, signal, async (broker, connect) => {
    const channel = followStations(broker);
    const { registry } = channel;
    await connect();
    let lost = false;
    broker.link.on("down", () => {
      lost = true;
    });
    greetHubs(channel);
    const answers = await new RollCall(channel).ask(given.wait * 1000);
    if (lost) {
      const cure = "Check that this login may publish on roll-call/# and ss/#.";
      throw new Failure(`The broker ended the connection during the roll-call. ${cure}`, "disconnected");
    }
    for (const { station: id, component: name, value } of answers) {
      const station = registry.get(String(id));
      const component = station?.components.get(String(name));
      if (!station || !component || station.presence === "offline") continue;
      if (!component.last && isValue(value)) registry.record(component, value);
      else registry.heard(station);
    }
    return job(channel);
  });
}
