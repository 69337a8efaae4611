import type { NodeAPI } from "node-red";
import { statusOf } from "../../src/model/failure";
import { findTarget, type Selector, selectComponents } from "../../src/model/select";
import { type Component, isSwitch } from "../../src/model/station";
import { formatValue } from "../../src/model/values";
import type { Values } from "../../src/settings/fields";
import { defineNode, type NodeParts } from "../shared/define-node";
import { absence, onPresence, simulatedMark, withTrouble } from "../shared/presence";
import { type Status, status } from "../shared/status";
import { targetOf } from "../shared/target";
import { fields } from "./fields";

function start({ node, hub, settings, line, keep, onInput, onClose }: NodeParts<Values<typeof fields>>): void {
  const find = (selector: Selector): Component => findTarget(hub.registry, selector, "relay", isSwitch);
  /** The relay that the status is about. */
  let shown: Component | undefined;
  let commanded: Selector = settings;

  function currentStatus(): Status {
    const relays = selectComponents(hub.registry, commanded).filter(({ description }) => isSwitch(description));
    const away = absence(
      hub,
      relays.map(({ station }) => station),
    );
    if (away) return away;
    try {
      shown = find(commanded);
    } catch (error) {
      return status.warning(statusOf(error));
    }
    const value = shown.last?.value;
    const text = (value === undefined ? "state unknown" : formatValue(value)) + simulatedMark(shown.station);
    return withTrouble(hub, value === true ? status.ok(text) : { ...status.idle(text), shape: "dot" });
  }

  hub.safeguards.setGuard(node.id, settings);
  onClose((removed) => (removed ? hub.safeguards.setGuard(node.id, undefined) : undefined));

  onInput(async (message, send) => {
    const selector = targetOf(hub.registry, settings, message, isSwitch);
    const relay = find(selector);
    commanded = selector;
    const { value, confirmed } = await hub.safeguards.switch(node.id, relay, message.payload);
    line.show(confirmed ? currentStatus : status.warning(`${formatValue(value ?? "")} sent, not confirmed`));
    send(Object.assign(message, { payload: value, confirmed }));
  });

  keep(hub.registry.on("reading", ({ component }) => component === shown && line.show(currentStatus)));
  keep(onPresence(hub, () => line.show(currentStatus)));
  line.show(currentStatus);
}

export = (RED: NodeAPI): void => {
  RED.nodes.registerType("relay-out", defineNode(RED, fields, start));
};
