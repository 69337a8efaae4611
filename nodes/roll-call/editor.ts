import { dialog } from "../shared/editor/dialog";
import { fields } from "./fields";

const form = dialog(fields);

RED.nodes.registerType("roll-call", {
  category: "rollcall",
  color: "#b9cdea",
  icon: "rollcall-call.svg",
  paletteLabel: "roll call",
  inputs: 1,
  outputs: 1,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  onadd: form.add,
  oneditprepare: form.prepare,
  oneditsave: form.save,
});
