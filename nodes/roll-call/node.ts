import type { NodeAPI } from "node-red";
import type { Values } from "../../src/settings/fields";
import { defineNode, type NodeParts } from "../shared/define-node";
import { withTrouble } from "../shared/presence";
import { status } from "../shared/status";
import { fields } from "./fields";

function start({ hub, settings, line, keep, onInput }: NodeParts<Values<typeof fields>>): void {
  let outcome = "ready";
  const show = (): void => line.show(() => withTrouble(hub, status.ok(outcome)));

  onInput(async (message, send) => {
    line.show(status.busy("calling"));
    const answers = await hub.network.rollCall(settings.wait * 1000);
    outcome = `${answers.length} answered${hub.link.connected ? "" : " (no broker)"}`;
    show();
    send(Object.assign(message, { payload: answers }));
  });
  keep(hub.health.on("changed", show));
  show();
}

export = (RED: NodeAPI): void => {
  RED.nodes.registerType("roll-call", defineNode(RED, fields, start));
};
