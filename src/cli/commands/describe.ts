import { signatureOf } from "../../lan/client/help";
import type { Component } from "../../model/station";
import { formatValue } from "../../model/values";
import { stationView } from "../../model/views";
import { DEVICE_HELP, deviceOptions, withDevice } from "../device";
import { EXIT, subcommand } from "../subcommand";
import { print, printJson, printTable } from "../terminal";

function rowOf({ description, last }: Component): string[] {
  const { kind, help, type, model, units } = description;
  const about = help ?? (kind === "attribute" || kind === "function" ? "" : [type, model].filter(Boolean).join(", "));
  return [kind, signatureOf(description), last ? formatValue(last.value, units) : (units ?? ""), about];
}

export const describe = subcommand({
  summary: "Show a device's components, with their types and help",
  usage: "<device>",
  arity: [1, 1],
  details: DEVICE_HELP,
  options: deviceOptions,
  run: ([name = ""], given, signal) =>
    withDevice("read", name, given, signal, async (station) => {
      const { local: _local, ...view } = stationView(station);
      if (given.json) {
        printJson(view);
        return EXIT.ok;
      }
      const { id, presence, hub, ip, simulated } = view;
      const facts = [id !== view.name && id, presence, simulated && "simulated", hub && `hub ${hub}`, ip];
      print(`${view.name} (${facts.filter(Boolean).join(", ")})`);
      printTable([...station.components.values()].map(rowOf), "  ");
      return EXIT.ok;
    }),
});
