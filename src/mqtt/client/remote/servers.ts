import { Failure } from "../../../model/failure";

export interface Server {
  readonly secure: boolean;
  /** The path and query of a WebSocket address. */
  readonly path: string | undefined;
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
  /** Without login, path or query, any of which may hold a secret. */
  readonly shown: string;
}

const DEFAULT_PORTS = new Map(Object.entries({ mqtt: 1883, mqtts: 8883, ws: 80, wss: 443 }));
const OTHER_NAMES = new Map(Object.entries({ tcp: "mqtt", ssl: "mqtts", tls: "mqtts" }));

/** Splits at commas, but not at one inside a login. */
export function splitUrls(list: string): string[] {
  return list.split(/,(?=\s*\w+:\/\/)/).flatMap((part) => {
    const login = part.slice(0, part.lastIndexOf("@") + 1);
    const [first, ...others] = part.slice(login.length).split(",");
    return [login + first, ...others].map((url) => url.trim()).filter(Boolean);
  });
}

/** `place` says where the text stands. The text itself is never quoted, as it may hold a password. */
export function parseServer(text: string, place: string): Server {
  const refuse = (cause: string): never => {
    throw new Failure(`${place} ${cause}. Write it like mqtt://192.168.1.10:1883.`, "bad broker address");
  };
  const [, given = "mqtt", rest = ""] = /^(?:([\w+.-]+):\/\/)?(.*)$/s.exec(text) ?? [];
  const scheme = OTHER_NAMES.get(given.toLowerCase()) ?? given.toLowerCase();
  const defaultPort = DEFAULT_PORTS.get(scheme) ?? refuse("must start with mqtt://, mqtts://, ws:// or wss://");
  // Under a scheme that it does not know, URL keeps a port even where that is the default one.
  const url = URL.canParse(`mqtt://${rest}`) ? new URL(`mqtt://${rest}`) : refuse("is not a URL");
  if (!url.hostname || url.port === "0") refuse("needs a host, and a port above 0");
  const path = (url.pathname || "/") + url.search;
  const overWebSocket = scheme.startsWith("ws");
  if (url.hash || path.includes("@") || (!overWebSocket && path !== "/")) {
    refuse("has text after the host, or a login with /, ? or # that belongs in the user and password fields");
  }
  const port = url.port ? Number(url.port) : defaultPort;
  return {
    secure: scheme === "mqtts" || scheme === "wss",
    path: overWebSocket ? path : undefined,
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port,
    user: decode(url.username),
    password: decode(url.password),
    shown: `${scheme}://${url.hostname}:${port}`,
  };
}

/** A `%` that starts no escape stands for itself. */
function decode(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}
