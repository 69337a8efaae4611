import { dialog } from "../shared/editor/dialog";
import { fields } from "./fields";

const form = dialog(fields);

RED.nodes.registerType("station-registry", {
  category: "rollcall",
  color: "#b9cdea",
  icon: "rollcall-registry.svg",
  paletteLabel: "station registry",
  inputs: 1,
  outputs: 1,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  onadd: form.add,
  oneditprepare: form.prepare,
  oneditsave: form.save,
});
