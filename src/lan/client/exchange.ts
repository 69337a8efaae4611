import { request } from "node:http";
import { readAtMost } from "../../io/read-at-most";
import { codeOf, Failure, quote } from "../../model/failure";
import { LIMITS } from "../../model/limits";
import { isRecord, parseJson } from "../../model/values";

export interface Exchange {
  readonly method: "GET" | "PUT" | "POST";
  readonly path: string;
  readonly body?: string;
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
}

/** The `status` of a failure in which the device said nothing at all. */
export const NO_ANSWER = "no answer";

/** One request, bounded in time and size. It is never retried, and follows no redirect. */
export async function exchange(url: URL, question: Exchange): Promise<{ value: unknown; confirmed: boolean }> {
  const { status, text } = await transfer(url, question);
  const subject = url.origin + question.path;
  // IOT-Kit's own server reports its failures as plain text, with status 200.
  const document = parseJson(text);
  const answer = isRecord(document) && "value" in document ? document : undefined;
  if (answer && (status === 200 || status === 202)) return { value: answer.value, confirmed: status === 200 };
  if (typeof answer?.value === "string") {
    const reason = answer.value.slice(0, 300).replace(/\p{Cc}/gu, " ");
    throw new Failure(`${subject} answered ${status}: ${reason}`, status === 400 ? "bad value" : "refused");
  }
  throw new Failure(`${subject} answered ${status} with ${quote(text)}, which is no IOT-Kit answer.`, "bad answer");
}

function transfer(url: URL, question: Exchange): Promise<{ status: number; text: string }> {
  const { method, path, body, timeoutMs, signal } = question;
  const subject = url.origin + path;
  return new Promise((resolve, reject) => {
    const headers =
      body === undefined ? {} : { "Content-Type": "text/plain", "Content-Length": Buffer.byteLength(body) };
    // A connection of its own: a kept one may close just as a call goes out, and a call cannot be sent again.
    const outgoing = request(url, { method, path, headers, signal, agent: false });
    const fail = (message: string, status: string): void => {
      clearTimeout(timer);
      reject(new Failure(message, status));
      outgoing.destroy();
    };
    const silent = (cause: string): void => {
      const doubt = method === "GET" || cause === "ECONNREFUSED" ? "" : " It may have carried out the command.";
      fail(`${subject} did not answer (${cause}).${doubt} Check that the device is on and on the network.`, NO_ANSWER);
    };
    const timer = setTimeout(() => silent(`${timeoutMs / 1000} s passed`), timeoutMs);
    const onError = (error: Error): void => silent(codeOf(error) ?? error.message);
    outgoing.on("error", onError).on("response", (response) => {
      const limit = LIMITS.stationPayloadBytes;
      readAtMost(response, limit).then((bytes) => {
        if (!bytes) return fail(`${subject} answered with more than ${limit} bytes, the limit.`, "too large");
        clearTimeout(timer);
        resolve({ status: response.statusCode ?? 0, text: new TextDecoder().decode(bytes) });
      }, onError);
    });
    outgoing.end(body);
  });
}
