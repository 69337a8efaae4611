const SPELLINGS: Record<string, readonly string[]> = {
  "°C": ["degrees c", "degree c", "deg c", "degc", "celsius", "°c", "*c", "ºc", "℃"],
  "°F": ["degrees f", "degree f", "deg f", "degf", "fahrenheit", "°f", "*f", "ºf", "℉"],
  "%": ["percent", "pct", "%rh"],
  ppm: ["ppm"],
  lux: ["lux", "lx"],
  hPa: ["hpa"],
  "µg/m³": ["ug/m3", "µg/m3", "μg/m3", "μg/m³"],
};

const SYMBOLS = new Map(
  Object.entries(SPELLINGS).flatMap(([symbol, spellings]) => spellings.map((spelling) => [spelling, symbol])),
);

/** The usual symbol for a device's own spelling of a unit. An unknown unit is kept. */
export function unitSymbol(units: string): string {
  return SYMBOLS.get(units.trim().toLowerCase()) ?? units.trim();
}
