import type { Service } from "bonjour-service";
import { isRecord } from "../../model/values";

/** What a Rollcall hub adds to its advertisement, as TXT entries, so that no hub counts a station twice. */
export interface Origin {
  /** The hub that serves the share. */
  readonly hub?: string;
  /** The station's id, its source there, and the hub that owns it. */
  readonly station?: string;
  readonly source?: string;
  readonly owner?: string;
}

/** A device's advertisement, checked. */
export interface Sighting {
  readonly name: string;
  readonly host: string;
  readonly address: string;
  readonly port: number;
  readonly origin: Origin;
}

const PRIVATE = /^(10|192\.168|172\.(1[6-9]|2\d|3[01]))\./;

/** A name as it stands in mDNS: one label, of at most 63 bytes with room for a number. */
export function labelOf(name: string): string {
  const letters = [...name.trim().replace(/[.\\\p{Cc}]/gu, "-")].slice(0, 58);
  while (Buffer.byteLength(letters.join("")) > 58) letters.pop();
  return letters.join("");
}

export function sameName(a: string, b: string): boolean {
  return labelOf(a).toLowerCase() === labelOf(b).toLowerCase();
}

export function urlOf({ address, port }: Sighting): string {
  return `http://${address}:${port}`;
}

/**
 * Anyone can send an advertisement, so it leads only to its sender or, where a router repeats it from another
 * subnet, to a private address: never to this computer's loopback or to the internet.
 */
export function sightingOf({ name, host, port, addresses = [], referer, txt }: Service): Sighting | undefined {
  if (!referer || !name.trim() || !(port > 0)) return undefined;
  const elsewhere = addresses.includes(referer.address) ? undefined : addresses.find((one) => PRIVATE.test(one));
  const entry = (key: keyof Origin): string | undefined =>
    isRecord(txt) && typeof txt[key] === "string" && txt[key] ? txt[key] : undefined;
  const origin = { hub: entry("hub"), station: entry("station"), source: entry("source"), owner: entry("owner") };
  return { name, host, address: elsewhere ?? referer.address, port, origin };
}
