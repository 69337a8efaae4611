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
  const name = station.components.length > 1 ? (component.name ?? component.id) : station.name;
  // Node-RED would take "${HOME}" in a device's name for an environment variable.
  return { ...values, type, hub, name: name.replaceAll("${", "$ {"), station: station.id, component: component.id };
}

const GRID = 20;

interface Point {
  readonly x: number;
  readonly y: number;
}

function belowAll(): Point {
  const heights = RED.nodes.filterNodes({ z: RED.workspaces.active() }).map(({ y }) => Number(y));
  return { x: 180, y: Math.max(0, ...heights) + 80 };
}

/** Nothing where the pointer is outside the flow. */
function under({ clientX, clientY }: MouseEvent): Point | undefined {
  const chart = document.getElementById("red-ui-workspace-chart");
  if (!chart) return undefined;
  const { left, top, right, bottom } = chart.getBoundingClientRect();
  if (clientX < left || clientX > right || clientY < top || clientY > bottom) return undefined;
  const snap = (pixels: number): number => Math.round(pixels / RED.view.scale() / GRID) * GRID;
  return { x: snap(clientX - left + chart.scrollLeft), y: snap(clientY - top + chart.scrollTop) };
}

/** Puts it on the open flow: under the pointer after a drag, and otherwise below the other nodes. */
export function place(node: object, pointer?: MouseEvent): void {
  const at = pointer ? under(pointer) : belowAll();
  if (!at) return;
  const id = RED.nodes.id();
  RED.view.importNodes([{ ...node, ...at, id, wires: [[]] }], { touchImport: true, notify: false });
  RED.nodes.dirty(true);
  if (!pointer) RED.view.reveal(id, false);
}
