import type { NodeAPI } from "node-red";
import type { Hub } from "../../src/hub/hub";
import { Failure, quote } from "../../src/model/failure";
import { isPortProblem } from "../../src/model/ports";
import { findStation, selectStations, selectsStation } from "../../src/model/select";
import { isRecord, parseNumber } from "../../src/model/values";
import { stationView } from "../../src/model/views";
import type { Values } from "../../src/settings/fields";
import { defineNode, type NodeParts } from "../shared/define-node";
import { onPresence, withTrouble } from "../shared/presence";
import { type Status, status } from "../shared/status";
import { selectorOf } from "../shared/target";
import { fields } from "./fields";

type Action = (hub: Hub, station: string, request: Record<string, unknown>) => unknown;

/** Changing "the only station" by a message that forgot to name one would be a guess. */
function named(station: string): string {
  if (station) return station;
  throw new Failure("Say which station, in msg.station or in the node's dialog.", "no station");
}

const ACTIONS = new Map(
  Object.entries<Action>({
    list: ({ registry }, station) => selectStations(registry, station).map(stationView),
    get: ({ registry }, station) => stationView(findStation(registry, station)),
    rename: ({ registry }, text, { name }) => {
      const station = findStation(registry, named(text));
      registry.rename(station, name);
      return stationView(station);
    },
    expiry: ({ registry }, text, { expiry }) => {
      const station = findStation(registry, named(text));
      registry.setExpiry(
        station,
        (typeof expiry === "string" ? parseNumber(expiry.trim()) : undefined) ?? expiry ?? undefined,
      );
      return stationView(station);
    },
    forget: ({ registry }, text) => {
      const station = findStation(registry, named(text));
      registry.forget(station);
      return stationView(station);
    },
    ports: ({ boards }) => boards.list(),
    release: ({ boards }, station, { port }) => boards.release(typeof port === "string" ? port : named(station)),
    resume: ({ boards }, station, { port }) => boards.resume(typeof port === "string" ? port : named(station)),
  }),
);

function start({ node, hub, settings, line, keep, onInput }: NodeParts<Values<typeof fields>>): void {
  function currentStatus(): Status {
    const stations = selectStations(hub.registry, settings.station);
    const count = (wanted: string): number => stations.filter(({ presence }) => presence === wanted).length;
    const text = `${count("online")} online${count("stale") > 0 ? `, ${count("stale")} stale` : ""}`;
    const problem = hub.boards.list().find(isPortProblem);
    return problem ? status.warning(`${text} · ${problem.path}: ${problem.state}`) : withTrouble(hub, status.ok(text));
  }

  for (const event of new Set(settings.events)) {
    keep(
      hub.registry.on(event, (station) => {
        if (!selectsStation(settings.station, station)) return;
        const message = { event, topic: station.id, station: station.id, payload: stationView(station) };
        node.send(message);
      }),
    );
  }

  onInput(async (message, send) => {
    const { payload } = message;
    const request = isRecord(payload) ? { ...message, ...payload } : message;
    // An Inject node's timestamp names no action, and so lists.
    const name = String(request.action ?? (typeof payload === "string" && payload.trim() ? payload : "list"));
    const action = ACTIONS.get(name.trim().toLowerCase());
    if (!action) throw new Failure(`${quote(name)} is no action. Use ${[...ACTIONS.keys()].join(", ")}.`, "bad action");
    const result = await action(hub, selectorOf(settings, request).station ?? "", request);
    line.show(currentStatus);
    send(Object.assign(message, { payload: result }));
  });

  keep(onPresence(hub, () => line.show(currentStatus)));
  line.show(currentStatus);
}

export = (RED: NodeAPI): void => {
  RED.nodes.registerType("station-registry", defineNode(RED, fields, start));
};
