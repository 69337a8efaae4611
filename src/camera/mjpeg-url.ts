import { get as getHttp, type IncomingMessage } from "node:http";
import { get as getHttps } from "node:https";
import { codeOf, Failure, messageOf, quote } from "../model/failure";
import type { Close, Sink } from "./capture";

/** Reads a network camera. Messages name only its host, since some cameras take a password in the query. */
export function readUrl(url: URL, auth: string | undefined, sink: Sink): Close {
  const get = url.protocol === "https:" ? getHttps : getHttp;
  const request = get(url, { auth, agent: false }, (response) => {
    response.on("close", () => {
      sink.end(new Failure(`${url.host} ended the stream. Check the camera and its network.`, "stream ended"));
    });
    const refusal = refusalOf(url.host, response);
    if (refusal) sink.end(refusal);
    else response.on("data", sink.data);
  });
  request.on("error", (error) => {
    const cause = codeOf(error) ?? messageOf(error);
    sink.end(new Failure(`${url.host} cannot be read (${cause}). Check the camera and its URL.`, "unreachable"));
  });
  return async () => void request.destroy();
}

function refusalOf(host: string, { statusCode, headers }: IncomingMessage): Failure | undefined {
  if (statusCode === 401 || statusCode === 403) {
    const onlyDigest = /^(?!.*\bbasic\b)digest\b/i.test(headers["www-authenticate"] ?? "");
    const cure = onlyDigest
      ? "It asks for Digest authentication: allow Basic in the camera's own settings."
      : "Check the user name and password.";
    return new Failure(`${host} refused the login. ${cure}`, "login refused");
  }
  const cure = "Give the URL of the MJPEG stream itself.";
  if (statusCode !== 200) return new Failure(`${host} answered HTTP ${statusCode}. ${cure}`, `HTTP ${statusCode}`);
  const type = headers["content-type"] ?? "";
  if (!/^(text\/html|application\/json|video\/mp)/i.test(type)) return undefined;
  return new Failure(`${host} sent ${quote(type)}, which is not MJPEG. ${cure}`, "not MJPEG");
}
