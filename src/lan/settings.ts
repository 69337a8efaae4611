import { flag, number, pick, port, text, type Values } from "../settings/fields";

export const lanFields = {
  /** Look for IOT-Kit devices by mDNS, and adopt them as stations. */
  browseLan: flag(false),
  /** Seconds between readings of an adopted device's attributes; 0 is none. */
  lanInterval: number(5, { max: 86_400, advanced: true }),
};

export type LanSettings = Values<typeof lanFields>;

const OCTET = "(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
const IPV4 = new RegExp(`^(${OCTET}\\.){3}${OCTET}$`);

export const shareFields = {
  station: pick("station"),
  /** The name that clients look for. Empty takes the station's own. */
  deviceName: text("", {
    check: (name) => (/^[\w -]{1,48}$/.test(name) ? undefined : "up to 48 letters, digits, spaces, - or _"),
  }),
  /** Refuse to set attributes and to call functions. */
  readOnly: flag(false),
  /** The TCP port; 0 takes any free one. */
  port: port(0),
  /** The address to listen on; 0.0.0.0 is every network. */
  address: text("0.0.0.0", {
    advanced: true,
    check: (address) => (IPV4.test(address) ? undefined : "an IPv4 address of this computer, or 0.0.0.0 for all"),
  }),
  /** Announce the device by mDNS. */
  advertise: flag(true, { advanced: true }),
};

export type ShareSettings = Values<typeof shareFields>;
