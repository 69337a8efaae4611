import { isSwitch } from "../../src/model/station";
import { dialog } from "../shared/editor/dialog";
import { fields } from "./fields";

const form = dialog(fields, { components: isSwitch });

RED.nodes.registerType("relay-out", {
  category: "rollcall",
  color: "#f3c28b",
  icon: "rollcall-relay.svg",
  paletteLabel: "relay out",
  inputs: 1,
  outputs: 1,
  defaults: form.defaults,
  label: form.label,
  labelStyle: form.labelStyle,
  onadd: form.add,
  oneditprepare: form.prepare,
  oneditsave: form.save,
});
