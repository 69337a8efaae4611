import { flag, type Values } from "../settings/fields";

export const lanFields = { browseLan: flag(false, { advanced: true }) };

export type LanSettings = Values<typeof lanFields>;
