import type { Values } from "../settings/fields";

export const historyFields = {};

export type HistorySettings = Values<typeof historyFields>;
