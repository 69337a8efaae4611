import type Bonjour from "bonjour-service";
import type { Browser, Service } from "bonjour-service";
import type { Failure } from "../../model/failure";
import { type Sighting, sightingOf } from "./sighting";
import { openMdns, SERVICE_TYPE } from "./socket";

export interface LookoutListener {
  /** Again in every round, for as long as the device answers. */
  seen(sighting: Sighting): void;
  /** It said goodbye. One that loses power says nothing, and is just not seen again. */
  gone?(name: string): void;
  /** `undefined` when a failure is over. */
  trouble(failure: Failure | undefined): void;
}

const FIRST_ROUND_MS = 1000;
export const LONGEST_ROUND_MS = 60_000;
const MOST_IN_A_ROUND = 1000;

/** Keeps asking the LAN for IOT-Kit devices: often at first, then once a minute. */
export class Lookout {
  private bonjour: Bonjour | undefined;
  private browser: Browser | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly listener: LookoutListener) {
    this.round(FIRST_ROUND_MS);
  }

  stop(): void {
    clearTimeout(this.timer);
    this.browser?.stop();
    this.bonjour?.destroy();
  }

  /** Each round starts afresh: the library never expires what it has found, nor rejoins a network that was down. */
  private round(ms: number): void {
    this.stop();
    let failed = false;
    this.bonjour = openMdns((failure) => {
      failed = true;
      this.listener.trouble(failure);
    });
    const browser = this.bonjour.find({ type: SERVICE_TYPE });
    const see = (service: Service): void => {
      if (browser.services.length >= MOST_IN_A_ROUND) browser.stop();
      const sighting = sightingOf(service);
      if (sighting) this.listener.seen(sighting);
    };
    browser.on("up", see).on("srv-update", see).on("txt-update", see);
    browser.on("down", ({ name }) => this.listener.gone?.(name));
    this.browser = browser;
    this.timer = setTimeout(() => {
      if (!failed) this.listener.trouble(undefined);
      this.round(Math.min(ms * 2, LONGEST_ROUND_MS));
    }, ms);
  }
}
