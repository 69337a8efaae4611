import type { Field, Fields } from "./fields";

/** Whether a secret is masked, and never read back. A table has to be read back to be edited. */
export function isPassword({ secret, readable, kind }: Field<unknown>): boolean {
  return Boolean(secret) && !readable && kind !== "rows";
}

/** The secret fields, as Node-RED's `credentials` declaration. */
export function credentialsOf(fields: Fields): Record<string, { type: "text" | "password" }> {
  const secrets = Object.entries(fields).filter(([, { secret }]) => secret);
  return Object.fromEntries(secrets.map(([key, field]) => [key, { type: isPassword(field) ? "password" : "text" }]));
}
