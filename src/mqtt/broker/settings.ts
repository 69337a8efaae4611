import { port, type Values } from "../../settings/fields";

export const brokerFields = { brokerPort: port(1883) };

export type BrokerSettings = Values<typeof brokerFields>;
