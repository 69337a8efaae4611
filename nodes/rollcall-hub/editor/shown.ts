import { isBlank } from "../../../src/settings/fields";
import type { DialogOptions } from "../../shared/editor/dialog";
import { type fields, sections } from "../fields";

type Shown = NonNullable<DialogOptions<typeof fields>["shown"]>;
type Rule = NonNullable<Shown["ports"]>;
type Key = keyof typeof fields;

const given =
  (key: Key): Rule =>
  (value) =>
    !isBlank(value(key)) && value(key) !== false && value(key) !== "0";
const both =
  (first: Rule, second: Rule): Rule =>
  (value) =>
    first(value) && second(value);
const each = (keys: readonly string[], rule: Rule): Shown => Object.fromEntries(keys.map((key) => [key, rule]));

const external = given("brokerUrl");
const embedded: Rule = (value) => !external(value);
const bridged = both(embedded, given("bridgeUrl"));

/** Rows that show only once they matter. */
export const shown: Shown = {
  ...each(
    Object.keys(sections.mqtt).filter((key) => key.startsWith("mqtt")),
    (value) => external(value) || bridged(value),
  ),
  ...each(["brokerUser", "brokerPassword", "brokerTls"], external),
  ...each(Object.keys(sections.broker), embedded),
  ...each(["bridgeUser", "bridgePassword", "bridgeTls", "bridgeTopics"], bridged),
  ...each(["influxApi", "influxDatabase", "influxToken"], given("influxUrl")),
  influxOrg: both(given("influxUrl"), (value) => value("influxApi") === "v2"),
  ...each(["webLan", "webFolder"], given("webPort")),
  lanInterval: given("browseLan"),
};
