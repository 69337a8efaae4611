import type { EditorView } from "../editor-view";

export function hubNodes(): EditorNode[] {
  const hubs: EditorNode[] = [];
  RED.nodes.eachConfig((node) => node.type === "rollcall-hub" && !node.d && hubs.push(node));
  return hubs;
}

/** The first hub, made with its defaults if there is none, so that a dropped node works with nothing typed. */
export function defaultHub(): string | undefined {
  // The examples' hub looks at no ports, so a real board would never turn up on it.
  const first = hubNodes().find(({ ports }) => ports !== "none");
  const definition = RED.nodes.getType("rollcall-hub");
  if (first || !definition) return first?.id;
  const defaults = Object.entries(definition.defaults).map(([key, { value }]) => [key, structuredClone(value)]);
  const made = {
    id: RED.nodes.id(),
    type: "rollcall-hub",
    _def: definition,
    _: definition._,
    users: [],
    changed: true,
  };
  const hub = { ...Object.fromEntries(defaults), ...made };
  RED.nodes.add(hub);
  RED.editor.validateNode(hub);
  return made.id;
}

/** Relative, so that it follows a moved admin root; jQuery, so that Node-RED adds its login. */
function urlOf(hub: string): string {
  return `rollcall-editor/${encodeURIComponent(hub)}`;
}

/** Undefined for a hub that is not running. `station` is included however many others there are. */
export async function fetchView(hub: string, station = ""): Promise<EditorView | undefined> {
  try {
    return ((await $.getJSON(urlOf(hub), { station })) as EditorView | null) ?? undefined;
  } catch {
    return undefined;
  }
}

export async function post(hub: string, action: string, body: object): Promise<void> {
  const request = { method: "POST", contentType: "application/json", data: JSON.stringify(body) };
  try {
    await $.ajax(`${urlOf(hub)}/${action}`, request);
  } catch (error) {
    const { responseJSON, statusText } = error as JQuery.jqXHR;
    RED.notify($("<p>").text(responseJSON?.error ?? statusText), "error");
  }
}

/** Has a hub that is not deployed yet look for its boards. */
export function preview(id: string): Promise<void> {
  const hub = RED.nodes.node(id);
  return post(id, "preview", Object.fromEntries(Object.keys(hub?._def.defaults ?? {}).map((key) => [key, hub?.[key]])));
}
