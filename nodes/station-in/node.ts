import type { NodeAPI } from "node-red";
import { defineNode } from "../shared/define-node";
import { emitReadings } from "../shared/readings-node";
import { fields } from "./fields";

export = (RED: NodeAPI): void => {
  RED.nodes.registerType(
    "station-in",
    defineNode(RED, fields, (parts) => emitReadings(parts, () => true)),
  );
};
