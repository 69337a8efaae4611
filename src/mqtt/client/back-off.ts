import type { RetrySettings } from "./settings";

/** Milliseconds to wait, where `earlierWaits` have passed since the last connection. */
export function retryDelay(settings: RetrySettings, earlierWaits: number, random = Math.random()): number {
  const grown = settings.mqttRetryFirst * settings.mqttRetryFactor ** earlierWaits;
  return 1000 * Math.min(grown, settings.mqttRetryLongest) * (1 - settings.mqttRetryJitter * random);
}
