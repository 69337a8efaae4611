import { dialog } from "../shared/editor/dialog";
import { fields } from "./fields";

const form = dialog(fields, { components: ({ kind }) => kind !== "function" && kind !== "camera" });

RED.nodes.registerType("station-in", {
  category: "rollcall",
  color: "#9fd8c8",
  icon: "rollcall-station.svg",
  paletteLabel: "station in",
  inputs: 0,
  outputs: 1,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  onadd: form.add,
  oneditprepare: form.prepare,
  oneditsave: form.save,
});
