import { text, type Values } from "../settings/fields";

export const webFields = { webToken: text("", { secret: true }) };

export type WebSettings = Values<typeof webFields>;
