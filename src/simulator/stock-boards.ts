import { type Quirks, RhizoFirmware } from "./rhizo";

type Read = () => number | undefined;

function printed(read: Read, decimals: number): () => string | undefined {
  return () => read()?.toFixed(decimals);
}

/** The boards that users own, each with its real description. */
export const stockBoards = {
  co2: (read: Read = () => 492, quirks: Quirks = { shortestInterval: 1 }): RhizoFirmware =>
    new RhizoFirmware([{ name: "c", type: "CO2", model: "K-30", units: "PPM", read: printed(read, 0) }], quirks),

  climate: (temperature: Read = () => 21.5, humidity: Read = () => 40, quirks?: Quirks): RhizoFirmware =>
    new RhizoFirmware(
      [
        { name: "t", type: "temperature", model: "AM2302", units: "degrees C", read: printed(temperature, 2) },
        { name: "h", type: "humidity", model: "AM2302", units: "percent", read: printed(humidity, 2) },
      ],
      quirks,
    ),

  oxygen: (read: Read = () => 20.9, quirks?: Quirks): RhizoFirmware =>
    new RhizoFirmware([{ name: "o", type: "O2", model: "CM-0201", units: "percent", read: printed(read, 2) }], quirks),

  light: (read: Read = () => 320, quirks?: Quirks): RhizoFirmware =>
    new RhizoFirmware([{ name: "l", type: "light", model: "TSL2561", units: "lux", read: printed(read, 0) }], quirks),

  relay: (quirks?: Quirks): RhizoFirmware =>
    new RhizoFirmware([{ name: "r", type: "relay", model: "10A/30VDC,10A/250VAC" }], quirks),
};
