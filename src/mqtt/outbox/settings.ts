import { number, type Values } from "../../settings/fields";

export const outboxFields = { qos: number(1, { max: 2, whole: true }) };

export type OutboxSettings = Values<typeof outboxFields>;
