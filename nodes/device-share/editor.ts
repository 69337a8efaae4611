import { dialog } from "../shared/editor/dialog";
import { fields } from "./fields";

const form = dialog(fields);

RED.nodes.registerType("device-share", {
  category: "rollcall",
  color: "#f3c28b",
  icon: "rollcall-share.svg",
  paletteLabel: "device share",
  inputs: 0,
  outputs: 0,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  onadd: form.add,
  oneditprepare: form.prepare,
  oneditsave: form.save,
});
