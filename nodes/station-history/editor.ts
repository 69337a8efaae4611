import { dialog } from "../shared/editor/dialog";
import { fields } from "./fields";

const form = dialog(fields, { components: ({ kind }) => kind !== "function" && kind !== "camera" });

RED.nodes.registerType("station-history", {
  category: "rollcall",
  color: "#b9cdea",
  icon: "rollcall-history.svg",
  paletteLabel: "station history",
  inputs: 1,
  outputs: 1,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  onadd: form.add,
  oneditprepare: form.prepare,
  oneditsave: form.save,
});
