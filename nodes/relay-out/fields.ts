import { flag, number } from "../../src/settings/fields";
import { selectorFields } from "../shared/target";

export const fields = {
  ...selectorFields,
  /** The longest on-time in seconds; 0 is none. */
  maxOn: number(0),
  restore: flag(false),
};
