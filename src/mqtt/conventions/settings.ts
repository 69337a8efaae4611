import { choices, type Values } from "../../settings/fields";

export const conventionFields = { conventions: choices(["station", "port"], ["station", "port", "home-assistant"]) };

export type ConventionSettings = Values<typeof conventionFields>;
