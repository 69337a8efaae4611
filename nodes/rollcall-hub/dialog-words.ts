import type { NodeAPI } from "node-red";
import { hubSections } from "../../src/hub/settings";

const TABS = new Map(
  Object.entries(hubSections).flatMap(([tab, fields]) => Object.keys(fields).map((key) => [key, tab] as const)),
);

/** The library's messages name a setting by its key. This adds where the dialog has it: `brokerUsers (Broker > Users)`. */
export function withDialogWords(RED: NodeAPI, message: string): string {
  return message.replace(/(?<= )[a-z]+[A-Z]\w+/g, (key) => {
    const tab = TABS.get(key);
    return tab ? `${key} (${RED._(`tab.${tab}`)} > ${RED._(`label.${key}`)})` : key;
  });
}
