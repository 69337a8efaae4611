import { choice, number } from "../../src/settings/fields";
import { selectorFields } from "./target";

export const readingFields = {
  ...selectorFields,
  send: choice("all", ["all", "change"]),
  deadband: number(0),
  /** Seconds. */
  every: number(0),
};
