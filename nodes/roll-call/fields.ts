import { number } from "../../src/settings/fields";

export const fields = {
  /** Seconds to collect answers. */
  wait: number(1, { min: 0.05, max: 60 }),
};
