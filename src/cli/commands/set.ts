import { findTarget } from "../../model/select";
import type { ComponentDescription } from "../../model/station";
import { printOutcome } from "../outcome";
import { surveyOptions, withSurvey } from "../stations";
import { subcommand, UsageError } from "../subcommand";
import { selectorIn, TARGET_HELP } from "../target";

function takesValues({ kind }: ComponentDescription): boolean {
  return kind === "actuator" || kind === "attribute";
}

export const set = subcommand({
  summary: "Switch a relay or set a value, and say whether the device confirmed it",
  usage: "<target> <value>",
  arity: [2, 2],
  details: [TARGET_HELP, "It must fit exactly one output. A relay takes on, off, true, false, 1, 0 or toggle."],
  options: surveyOptions,
  async run([target, value], given, signal) {
    // An unset shell variable must not come to mean "whichever output there is".
    if (!target?.replaceAll("/", "").trim()) throw new UsageError("The target is empty. Name a station or an output.");
    return withSurvey("command", given, signal, async ({ registry, commands }) => {
      const output = findTarget(registry, selectorIn(registry, target), "output", takesValues);
      const outcome = await commands.send(output, { action: "set", value });
      return printOutcome(output, outcome, given.json ? "json" : "sentence");
    });
  },
});
