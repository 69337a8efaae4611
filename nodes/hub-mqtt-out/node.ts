import type { NodeAPI } from "node-red";
import { Failure, messageOf, quote } from "../../src/model/failure";
import { parseSwitch } from "../../src/model/values";
import { checkTopic } from "../../src/mqtt/client/checked-topic";
import type { Qos } from "../../src/mqtt/client/link";
import { isBlank, type Values } from "../../src/settings/fields";
import { defineNode, type NodeParts } from "../shared/define-node";
import { type Status, status } from "../shared/status";
import { fields } from "./fields";

function topicOf(input: unknown): string {
  if (typeof input === "string" && input !== "") return checkTopic(input).name;
  throw new Failure(`msg.topic is ${quote(input)}. Set it to a topic, or give this node one.`, "no topic");
}

function qosOf(input: unknown): Qos {
  const qos = isBlank(input) ? 1 : ([0, 1, 2] as const).find((level) => String(level) === String(input).trim());
  if (qos === undefined) throw new Failure(`msg.qos must be 0, 1 or 2, not ${quote(input)}.`, "bad qos");
  return qos;
}

function retainOf(input: unknown): boolean {
  const retain = isBlank(input) ? false : parseSwitch(input);
  if (retain === undefined) throw new Failure(`msg.retain must be true or false, not ${quote(input)}.`, "bad retain");
  return retain;
}

function bytesOf(payload: unknown): string | Buffer {
  if (ArrayBuffer.isView(payload)) return Buffer.from(payload.buffer, payload.byteOffset, payload.byteLength);
  // An empty retained message clears its topic, which must not happen by accident.
  if (payload === undefined) throw new Failure('msg.payload is missing. For an empty message use "".', "no payload");
  if (typeof payload !== "object") return String(payload);
  try {
    return payload === null ? "" : JSON.stringify(payload);
  } catch (error) {
    throw new Failure(`msg.payload cannot be written as JSON: ${messageOf(error)}`, "bad payload");
  }
}

function start({ hub, settings, line, keep, onInput }: NodeParts<Values<typeof fields>>): void {
  function currentStatus(): Status {
    const outbox = hub.health.conditions.get("outbox");
    const { condition } = hub.link;
    const shown = status.of(condition.level === "ok" && outbox?.level === "warning" ? outbox : condition);
    return hub.outbox.queued > 0 ? { ...shown, text: `${shown.text}, ${hub.outbox.queued} queued` } : shown;
  }

  onInput(async (message) => {
    const qos = qosOf(settings.qos === "message" ? message.qos : settings.qos);
    const retain = retainOf(settings.retain === "message" ? message.retain : settings.retain);
    await hub.outbox.send(topicOf(settings.topic || message.topic), bytesOf(message.payload), { qos, retain });
    line.show(currentStatus);
  });

  keep(hub.health.on("changed", (part) => (part === "mqtt" || part === "outbox") && line.show(currentStatus)));
  line.show(currentStatus);
}

export = (RED: NodeAPI): void => {
  RED.nodes.registerType("hub-mqtt-out", defineNode(RED, fields, start));
};
