import { choices, pick } from "../../src/settings/fields";

const EVENTS = ["joined", "changed", "stale", "left"] as const;

export const fields = { station: pick("station"), events: choices(EVENTS, EVENTS) };
