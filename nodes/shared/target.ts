import { Failure, quote } from "../../src/model/failure";
import type { Selector } from "../../src/model/select";
import { pick } from "../../src/settings/fields";

export const selectorFields = { station: pick("station"), component: pick("component") };

/** The dialog's choice wins; a message fills in what the dialog leaves empty. */
export function selectorOf(settings: Selector, message: Record<string, unknown>): Selector {
  const side = (key: keyof Selector): string => {
    const given = settings[key] || (message[key] ?? "");
    if (typeof given === "string" || typeof given === "number") return String(given).trim();
    throw new Failure(`msg.${key} must be an id, a name or a type, not ${quote(given)}.`, `bad ${key}`);
  };
  return { station: side("station"), component: side("component") };
}
