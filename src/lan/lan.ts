import type { Context, Part } from "../model/part";
import { Adoption } from "./adopt/adoption";
import { Lookout } from "./mdns/lookout";
import type { LanSettings, ShareSettings } from "./settings";
import { Share } from "./share/share";

/** IOT-Kit on the LAN: the devices that this hub adopts, and the stations that it shares. */
export class Lan implements Part<LanSettings> {
  private browsing: { readonly adoption: Adoption; readonly lookout: Lookout } | undefined;

  constructor(private readonly context: Context) {}

  configure({ browseLan, lanInterval }: LanSettings): void {
    if (!browseLan) this.stop();
    else if (this.browsing) this.browsing.adoption.setInterval(lanInterval);
    else {
      const adoption = new Adoption(this.context, lanInterval);
      this.browsing = { adoption, lookout: new Lookout(adoption) };
    }
  }

  /** Starts serving a station. The caller stops the share; `part` names it in the hub's health. */
  share(part: string, settings: ShareSettings): Share {
    return new Share(this.context, part, settings);
  }

  stop(): void {
    this.browsing?.lookout.stop();
    this.browsing?.adoption.stop();
    this.browsing = undefined;
  }
}
