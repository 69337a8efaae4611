import type { Values } from "../settings/fields";

export const storeFields = {};

export type StoreSettings = Values<typeof storeFields>;
