import type { ComponentDescription, Parameter } from "../../model/station";
import { isSwitch } from "../../model/station";

function written(parameter: Parameter | undefined): string {
  return parameter ? `${parameter.name}: ${parameter.type}` : "";
}

/** `speed: int`, or `turn(degrees: int) -> heading: float`. */
export function signatureOf(component: ComponentDescription): string {
  const { id, kind, argument, result, valueType } = component;
  if (kind === "function") return `${id}(${written(argument)})${result ? ` -> ${written(result)}` : ""}`;
  const type = isSwitch(component) ? "bool" : valueType;
  return type ? `${id}: ${type}` : id;
}

export function helpLine(component: ComponentDescription): string {
  return signatureOf(component) + (component.help ? ` - ${component.help}` : "");
}
