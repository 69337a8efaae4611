import { type Component, type Outcome, pathOf } from "../model/station";
import { formatValue } from "../model/values";
import { EXIT } from "./subcommand";
import { print, printJson } from "./terminal";

/** Prints how a command ended, and gives the exit code. `bare` prints only the value, for a script to use. */
export function printOutcome(component: Component, outcome: Outcome, style: "json" | "sentence" | "bare"): number {
  const { value, confirmed } = outcome;
  const shown = value === undefined ? "" : formatValue(value);
  const subject = [pathOf(component), shown].filter(Boolean).join(" ");
  if (style === "json") {
    printJson({ ok: true, confirmed, station: component.station.id, component: component.id, value });
  } else if (!confirmed) print(`${subject}: sent, but not confirmed`);
  else if (style === "sentence") print(`${subject}: confirmed`);
  else if (value !== undefined) print(shown);
  return confirmed ? EXIT.ok : EXIT.unconfirmed;
}
