import { isUrl, locate } from "../lan/client/find-device";
import { WebDevice } from "../lan/client/web-device";
import { Commands } from "../model/commands";
import { Failure, messageOf, statusOf } from "../model/failure";
import { Health } from "../model/health";
import { slug } from "../model/names";
import { Registry } from "../model/registry";
import { findStation } from "../model/select";
import type { Driver, Station } from "../model/station";
import { flag } from "../settings/fields";
import { type Model, type Purpose, surveyOptions, withSurvey } from "./stations";
import type { Given, Options } from "./subcommand";
import { note } from "./terminal";

export const deviceOptions = {
  lan: { field: flag(false), help: "Look for the name only on the LAN, by mDNS" },
  ...surveyOptions,
} satisfies Options;

export const DEVICE_HELP = [
  "A device is a station on the broker, the name of an IOT-Kit device on the LAN, or its http://host:port.",
  "With neither a broker nor --lan given, the broker on this computer is asked first, then the LAN.",
];

const SHORTEST_SEARCH_S = 5;

type Job = (station: Station, model: Model) => Promise<number>;

/** Runs `job` on a device, wherever it is. Either way it is a station, so commands are checked alike. */
export async function withDevice(
  purpose: Purpose,
  name: string,
  given: Given<typeof deviceOptions>,
  signal: AbortSignal,
  job: Job,
): Promise<number> {
  const timeout = Math.max(given.wait, SHORTEST_SEARCH_S);
  if (given.lan || isUrl(name)) return onLan(await locate(name, { timeout }), job);
  let found = false;
  try {
    return await withSurvey(purpose, given, signal, (model) => {
      const station = findStation(model.registry, name);
      found = true;
      return job(station, model);
    });
  } catch (error) {
    const status = found ? "found" : statusOf(error);
    if (given.broker && status === "no station") {
      throw new Failure(`${messageOf(error)} See rollcall list, raise --wait, or look on the LAN with --lan.`, status);
    }
    if (given.broker || (status !== "connection refused" && status !== "no station")) throw error;
    const url = await locate(name, { timeout }).catch((second: unknown) => {
      throw new Failure(`${messageOf(error)} ${messageOf(second)}`, statusOf(second));
    });
    return onLan(url, job);
  }
}

async function onLan(url: string, job: Job): Promise<number> {
  const web = new WebDevice(url);
  const { name, components } = await web.describe();
  const health = new Health({ info: note, warn: note, error: note });
  const registry = new Registry(health);
  const driver: Driver = {
    async execute({ description }, command) {
      if (command.action === "interval") throw new Failure(`${name} has no interval.`, "refused");
      return web.execute(description, command);
    },
  };
  const id = slug(name) || "device";
  const station = registry.attach({ id, label: name, source: "lan", ip: web.url.hostname, components }, driver);
  return job(station, { registry, commands: new Commands(registry, health) });
}
