import { isSwitch } from "../../../src/model/station";
import type { ComponentView, StationView } from "../../../src/model/views";

function typeFor(station: StationView, component: ComponentView): string | undefined {
  if (component.kind === "camera") return undefined;
  if (isSwitch(component)) return "relay-out";
  if (component.kind !== "sensor") return "device-call";
  return station.source === "usb" ? "usb-sensor-in" : "station-in";
}

/** A node that is set up for one component, as it would stand in a flow file. */
export function nodeFor(hub: string, station: StationView, component: ComponentView): object | undefined {
  const type = typeFor(station, component);
  const defaults = type && RED.nodes.getType(type)?.defaults;
  if (!defaults) return undefined;
  const values = Object.fromEntries(Object.entries(defaults).map(([key, { value }]) => [key, value]));
  const name = station.components.length > 1 ? `${station.name}: ${component.name ?? component.id}` : station.name;
  // Node-RED would take "${HOME}" in a device's name for an environment variable.
  return { ...values, type, hub, name: name.replaceAll("${", "$ {"), station: station.id, component: component.id };
}

const GRID = 20;
let added = 0;

/** Puts it on the open flow: under the pointer after a drag, and otherwise in view, below the last one. */
export function place(node: object, pointer?: { clientX: number; clientY: number }): void {
  const chart = document.getElementById("red-ui-workspace-chart");
  if (!chart) return;
  const { left, top, right, bottom } = chart.getBoundingClientRect();
  const { clientX, clientY } = pointer ?? { clientX: left + 200, clientY: top + 60 + (added++ % 8) * 60 };
  if (clientX < left || clientX > right || clientY < top || clientY > bottom) return;
  const snap = (pixels: number): number => Math.round(pixels / RED.view.scale() / GRID) * GRID;
  const at = { x: snap(clientX - left + chart.scrollLeft), y: snap(clientY - top + chart.scrollTop) };
  RED.view.importNodes([{ ...node, ...at, id: RED.nodes.id(), wires: [[]] }], { touchImport: true, notify: false });
  RED.nodes.dirty(true);
}
