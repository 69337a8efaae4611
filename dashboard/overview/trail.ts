import { useEffect, useState } from "preact/hooks";
import type { ComponentView } from "../../src/model/views";
import { history, type Target } from "../hub/api";
import { hubNow } from "../hub/state";

export type Trail = readonly (readonly [time: number, value: number])[];

const WINDOW_MS = 10 * 60_000;
const POINTS = 120;
/** A sensor that reports rarely keeps this many points, however old. */
const FEWEST = 12;
/** A card that is only scrolled past asks for no history. */
const SETTLE_MS = 200;

/** One request at a time, so that a screen full of cards never keeps a command waiting. */
let queue: Promise<unknown> = Promise.resolve();

function extended(trail: Trail, time: number, value: number): Trail {
  const earlier = trail.filter(([at], index) => at < time && (at > time - WINDOW_MS || index >= trail.length - FEWEST));
  if (earlier.length < POINTS) return [...earlier, [time, value]];
  const gap = (time - (earlier[0]?.[0] ?? time)) / (POINTS * 0.75);
  const slots = new Map(earlier.map((point) => [Math.floor(point[0] / gap), point]));
  return [...slots.values(), [time, value]];
}

/** A component's last ten minutes: from history at first, and then from its readings. */
export function useTrail({ station, component }: Target, { value, time }: ComponentView): Trail {
  const [trail, setTrail] = useState<Trail>([]);

  useEffect(() => {
    if (typeof value === "number" && time !== undefined) setTrail((before) => extended(before, time, value));
  }, [value, time]);

  useEffect(() => {
    let shown = true;
    const load = async (): Promise<void> => {
      if (!shown) return;
      const end = time ?? hubNow();
      const points = await history({ station, component }, end - WINDOW_MS, end + 1, 1000);
      const stored: Trail = points.flatMap((point) =>
        typeof point.value === "number" ? [[point.time, point.value]] : [],
      );
      setTrail((live) => [...stored, ...live].reduce((all: Trail, point) => extended(all, ...point), []));
    };
    const timer = setTimeout(() => {
      // Without history the line starts now. The health view says why.
      queue = queue.then(load).catch(() => {});
    }, SETTLE_MS);
    return () => {
      shown = false;
      clearTimeout(timer);
    };
  }, [station, component]);

  return trail;
}
