import { dialog } from "../shared/editor/dialog";
import { fields } from "./fields";

const form = dialog(fields, { label: (node) => node.topic });

RED.nodes.registerType("hub-mqtt-in", {
  category: "rollcall",
  color: "#d8bfd8",
  icon: "rollcall-mqtt.svg",
  paletteLabel: "hub mqtt in",
  inputs: 0,
  outputs: 1,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  onadd: form.add,
  oneditprepare: form.prepare,
  oneditsave: form.save,
});
