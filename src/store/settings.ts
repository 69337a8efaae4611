import { number, type Values } from "../settings/fields";

export const storeFields = {
  /** Days that every single reading is kept. */
  historyRawDays: number(7, { max: 36_500 }),
  /** Days that min/mean/max buckets are kept. */
  historyDays: number(365, { max: 36_500 }),
  /** Megabytes (10⁶ bytes) for the whole store. Above it the oldest history goes early. */
  historyMaxSize: number(500, { min: 1, max: 1_000_000 }),
};

export type StoreSettings = Values<typeof storeFields>;
