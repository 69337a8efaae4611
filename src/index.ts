// The package's whole public surface, described in docs/library.md. Everything else may change.
import { Hub } from "./hub/hub";
import type { HubSettings } from "./hub/settings";
import type { Log } from "./model/health";
import type { PortReport } from "./model/ports";
import { findTarget, type Selector } from "./model/select";
import type { Outcome } from "./model/station";
import { type PlainReading, readingView, type StationView, stationView } from "./model/views";

export type { Device, DeviceBasics, DeviceValue } from "./lan/client/device";
export type { DeviceInfo } from "./lan/client/devinfo";
export { type FindOptions, findDevice } from "./lan/client/find-device";
export type { Value } from "./model/station";
export type { ComponentView } from "./model/views";
export type { HubSettings, Log, Outcome, PlainReading, PortReport, Selector, StationView };

export type StationEvent = "joined" | "changed" | "stale" | "left";

/** A hub that runs without Node-RED. Each `on…` returns the function that ends the subscription. */
export interface RunningHub {
  readonly hubId: string;
  stations(): StationView[];
  ports(): PortReport[];
  onReading(listener: (reading: PlainReading) => void): () => void;
  onStation(event: StationEvent, listener: (station: StationView) => void): () => void;
  /** Sets the one actuator or attribute that `target` selects, or calls the one function. Rejects with the cause. */
  command(target: Selector, value?: unknown): Promise<Outcome>;
  /** Switches local outputs off and closes everything. */
  stop(): Promise<void>;
}

/** Takes the settings of the `rollcall-hub` node. Problems go to `log`, which is the console unless given. */
export async function startHub(settings: Partial<HubSettings> & { dataDir: string }, log?: Log): Promise<RunningHub> {
  const hub = new Hub({ dataDir: settings.dataDir, hubId: settings.hubId, log });
  const { hubId, registry, commands, boards } = hub;
  await hub.configure(settings);
  return {
    hubId,
    stations: () => registry.list().map(stationView),
    ports: () => boards.list(),
    onReading: (listener) => registry.on("reading", (reading) => listener(readingView(reading))),
    onStation: (event, listener) => registry.on(event, (station) => listener(stationView(station))),
    async command(target, value) {
      const component = findTarget(registry, target, "output", ({ kind }) => kind !== "sensor" && kind !== "camera");
      return commands.send(component, { value });
    },
    stop: () => hub.stop(),
  };
}
