import { isUtf8 } from "node:buffer";
import { Failure, messageOf, quote } from "../../src/model/failure";
import type { Message } from "../../src/mqtt/client/link";
import type { Values } from "../../src/settings/fields";
import type { fields } from "./fields";

const MAY_BE_JSON = /^\s*[[{"\dtfn-]/;

/** `auto` gives parsed JSON where that loses nothing, else text, and the bytes where they are not UTF-8. */
export function readPayload({ topic, payload }: Message, format: Values<typeof fields>["format"]): unknown {
  const isText = format !== "buffer" && isUtf8(payload);
  // A copy, since other nodes get the same message.
  if (format === "buffer" || (format === "auto" && !isText)) return Buffer.from(payload);
  const refuse = (cause: string, status: string): Failure =>
    new Failure(`The message on ${quote(topic)} is ${cause}. Correct the sender, or choose another output.`, status);
  if (!isText) throw refuse("not UTF-8 text", "not text");
  const text = payload.toString().replace(/^\uFEFF/, "");
  if (format === "text" || (format === "auto" && !MAY_BE_JSON.test(text))) return text;
  try {
    const value: unknown = JSON.parse(text);
    const isRounded = typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    return isRounded && format === "auto" ? text : value;
  } catch (error) {
    if (format === "auto") return text;
    throw refuse(`not JSON (${messageOf(error)})`, "not JSON");
  }
}
