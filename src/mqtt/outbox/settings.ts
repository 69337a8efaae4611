import { choice, number, type Values } from "../../settings/fields";

export const outboxFields = {
  /** For live readings. Backlog goes at QoS 1 or more. */
  qos: number(1, { max: 2, whole: true }),
  /** Readings that are kept while the broker is away, and as many messages. */
  outboxLimit: number(1_000_000, { max: 100_000_000, whole: true, advanced: true }),
  /** Days until something that was not sent is dropped. */
  outboxDays: number(7, { min: 0.00001, max: 36_500, advanced: true }),
  outboxDrop: choice("oldest", ["oldest", "newest"], { advanced: true }),
};

export type OutboxSettings = Values<typeof outboxFields>;
