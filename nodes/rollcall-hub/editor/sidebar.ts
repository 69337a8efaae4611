import type { PortReport } from "../../../src/model/ports";
import { formatValue } from "../../../src/model/values";
import type { ComponentView, StationView } from "../../../src/model/views";
import { fetchView, hubNodes, post } from "../../shared/editor/hubs";
import { common } from "../../shared/editor/words";
import type { EditorView } from "../../shared/editor-view";
import { nodeFor, place } from "./add-node";

const TAB = "rollcall";
const REFRESH_MS = 1000;

const words = (key: string, values?: object): string => common(`sidebar.${key}`, values);
const note = (text: string): JQuery => $('<p class="rollcall-empty">').text(text);
const smallButton = (text: string): JQuery =>
  $('<button type="button" class="red-ui-button red-ui-button-small">').text(text);

let timer: ReturnType<typeof setInterval> | undefined;
let dragging = false;

function shownValue({ value, units }: ComponentView): string {
  return value === undefined ? "" : formatValue(value, units);
}

function componentRow(hub: string, station: StationView, component: ComponentView): JQuery {
  const row = $('<button type="button" class="rollcall-component">').append(
    $("<span>").text(component.name ?? component.id),
    $('<span class="rollcall-value">'),
  );
  const node = nodeFor(hub, station, component);
  if (!node) return row.prop("disabled", true);
  row
    .attr("title", words("add"))
    .append('<i class="fa fa-plus"></i>')
    .on("click", () => place(node));
  const draggable = row as JQuery & { draggable(options: object): JQuery };
  return draggable.draggable({
    cancel: false,
    appendTo: "body",
    cursorAt: { left: 40, top: 15 },
    helper: () => $('<div class="rollcall-dragged">').text(component.name ?? component.id),
    start: () => {
      dragging = true;
    },
    stop: (event: MouseEvent) => {
      dragging = false;
      place(node, event);
    },
  });
}

function stationBlock(hub: string, station: StationView, port: PortReport | undefined): JQuery {
  const { id, name, presence, simulated } = station;
  const facts = [id, simulated && words("simulated"), presence !== "online" && common(`presence.${presence}`)];
  const title = $("<div>").append($("<strong>").text(name), $("<small>").text(facts.filter(Boolean).join(" · ")));
  const header = $("<header>").append($(`<i class="rollcall-dot rollcall-${presence}">`), title);
  if (port?.state === "ready" && !simulated) {
    const release = smallButton(words("release")).attr("title", words("releaseHint"));
    header.append(release.on("click", () => void post(hub, "release", { port: port.path })));
  }
  const rows = station.components.map((component) => componentRow(hub, station, component));
  return $('<section class="rollcall-station">').append(header, rows);
}

function portNotice(hub: string, { path, state, message }: PortReport): JQuery {
  const notice = $('<div class="rollcall-alert">').toggleClass("rollcall-calm", /^(identifying|released)$/.test(state));
  notice.append($("<span>").text(message));
  if (state !== "released" && state !== "not recognised") return notice;
  const resume = smallButton(words(state === "released" ? "resume" : "retry"));
  return notice.append(resume.on("click", () => void post(hub, "resume", { port: path })));
}

function hubBlock(hub: EditorNode, view: EditorView | undefined, stations: readonly StationView[]): JQuery {
  const header = $('<header class="rollcall-hub-title">').append($("<strong>").text(hub._def.label?.call(hub) ?? ""));
  const edit = smallButton(words("settings")).on("click", () => RED.editor.editConfig("", hub.type, hub.id));
  const block = $("<div>").append(header.append(edit));
  if (!view) return block.append(note(words("notRunning")));
  if (view.dashboard) {
    const link = $('<a target="_blank" class="red-ui-button red-ui-button-small">').attr("href", view.dashboard);
    header.append(link.text(`${words("dashboard")} `).append('<i class="fa fa-external-link"></i>'));
  }
  for (const { level, message } of view.conditions) {
    if (level === "error" || level === "warning") $('<div class="rollcall-alert">').text(message).appendTo(block);
  }
  block.append(view.ports.filter(({ state }) => state !== "ready").map((port) => portNotice(hub.id, port)));
  const portOf = ({ id }: StationView): PortReport | undefined => view.ports.find(({ station }) => station === id);
  block.append(stations.map((station) => stationBlock(hub.id, station, portOf(station))));
  const hidden = view.total - view.stations.length;
  if (hidden > 0) block.append(note(words("more", { count: hidden })));
  const searching = view.stations.some(({ presence }) => presence !== "offline");
  return stations.length > 0 ? block : block.append(note(searching ? words("noMatch") : common("noStations")));
}

/** A tab that lists live stations and port problems, from which a node can be added for any component. */
export function addSidebar(): void {
  const search = $('<input type="search">').attr({ placeholder: words("search"), "aria-label": words("search") });
  const list = $('<div class="rollcall-list">');
  const content = $('<div class="rollcall-sidebar">').append($('<div class="rollcall-search">').append(search), list);
  let drawn = "";
  let asking = false;

  function listed({ id, name, presence, components }: StationView): boolean {
    const text = [id, name, ...components.map((each) => each.id)].join(" ").toLowerCase();
    return presence !== "offline" && text.includes(String(search.val()).trim().toLowerCase());
  }

  async function refresh(): Promise<void> {
    if (asking || document.hidden || !content.is(":visible")) return;
    asking = true;
    const hubs = await Promise.all(
      hubNodes().map(async (hub) => {
        const view = await fetchView(hub.id);
        return { hub, view, stations: view?.stations.filter(listed) ?? [] };
      }),
    );
    asking = false;
    if (dragging) return;
    // Only values change from second to second. Redrawing for them would take the focus away.
    const shape = hubs.map(({ hub, view, stations }) => [hub.id, hub.name, view && { ...view, stations }]);
    const key = JSON.stringify(shape, (name, value) => (/^(value|time|lastHeard)$/.test(name) ? undefined : value));
    if (key !== drawn) {
      const blocks = hubs.map(({ hub, view, stations }) => hubBlock(hub, view, stations));
      list.empty().append(blocks.length > 0 ? blocks : note(words("noHub")));
      drawn = key;
    }
    const components = hubs.flatMap(({ stations }) => stations.flatMap((station) => station.components));
    list.find(".rollcall-value").text((at) => shownValue(components[at] as ComponentView));
  }

  search.on("input", () => void refresh());
  timer = setInterval(() => void refresh(), REFRESH_MS);
  const title = words("title");
  RED.sidebar.addTab({
    id: TAB,
    label: title,
    name: title,
    iconClass: "fa fa-plug",
    pinned: true,
    content,
    onchange: refresh,
  });
}

export function removeSidebar(): void {
  clearInterval(timer);
  RED.sidebar.removeTab(TAB);
}
