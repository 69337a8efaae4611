import { selects } from "../../model/select";
import { pathOf, type Reading } from "../../model/station";
import { formatValue } from "../../model/values";
import { brokerOptions, withBroker } from "../broker";
import { followStations } from "../stations";
import { boundOptions, Stream } from "../stream";
import { EXIT, subcommand } from "../subcommand";
import { selectorOf, TARGET_HELP } from "../target";
import { note, print, printJson } from "../terminal";

function show({ component, value, time }: Reading, json: boolean): void {
  const { station, description } = component;
  const [{ units }, { simulated }] = [description, station.description];
  if (json) printJson({ time, station: station.id, component: component.id, value, units, simulated });
  else {
    const clock = new Date(time).toTimeString().slice(0, 8);
    print(`${clock}  ${pathOf(component)}  ${formatValue(value, units)}${simulated ? "  (simulated)" : ""}`);
  }
}

export const watch = subcommand({
  summary: "Print readings as they arrive",
  usage: "[target]",
  arity: [0, 1],
  details: [TARGET_HELP],
  options: { ...boundOptions, ...brokerOptions },
  endless: true,
  run: ([target], given, signal) =>
    withBroker(given, signal, async (broker, connect) => {
      const { registry } = followStations(broker);
      const selector = selectorOf(target);
      const stream = new Stream(given, signal);
      const watched = new WeakSet<object>();
      registry.on("reading", (reading) => {
        const { component } = reading;
        if (!selects(selector, component) && component.description.alias !== target) return;
        watched.add(component.station);
        if (stream.admit()) show(reading, given.json);
      });
      for (const event of ["stale", "left"] as const) {
        registry.on(event, (station) => watched.delete(station) && note(`${station.id} is ${station.presence}.`));
      }
      await connect();
      await stream.ended();
      return EXIT.ok;
    }),
});
