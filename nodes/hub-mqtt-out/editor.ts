import { dialog } from "../shared/editor/dialog";
import { fields } from "./fields";

const form = dialog(fields, { label: (node) => node.topic });

RED.nodes.registerType("hub-mqtt-out", {
  category: "rollcall",
  color: "#d8bfd8",
  icon: "rollcall-mqtt.svg",
  align: "right",
  paletteLabel: "hub mqtt out",
  inputs: 1,
  outputs: 0,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  onadd: form.add,
  oneditprepare: form.prepare,
  oneditsave: form.save,
});
