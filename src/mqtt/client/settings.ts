import { text, type Values } from "../../settings/fields";

export const clientFields = { brokerUrl: text("") };

export type ClientSettings = Values<typeof clientFields>;
