import { Failure, quote } from "../../model/failure";
import { after } from "../../model/time";
import { Lookout } from "../mdns/lookout";
import { sameName, urlOf } from "../mdns/sighting";
import { type Device, deviceObject } from "./device";
import { WebDevice } from "./web-device";

export interface FindOptions {
  /** Seconds to look for the name. The default is 5. */
  readonly timeout?: number;
}

const NAMES_IN_A_MESSAGE = 10;

/** Finds an IOT-Kit device on the LAN by its name, ignoring case, or goes straight to `http://host:port`. */
export async function findDevice<Shape = unknown>(
  nameOrUrl: string,
  options: FindOptions = {},
): Promise<Device<Shape>> {
  const web = new WebDevice(await locate(nameOrUrl, options));
  return deviceObject(web, await web.describe()) as Device<Shape>;
}

export function isUrl(text: string): boolean {
  return text.includes("://");
}

/** The URL of a device. Nothing stays open afterwards, so a script ends by itself. */
export function locate(nameOrUrl: string, { timeout = 5 }: FindOptions): Promise<string> {
  return new Promise((resolve, reject) => {
    if (typeof nameOrUrl !== "string" || !nameOrUrl.trim()) {
      throw new Failure(`A device is found by its name or URL, not by ${quote(nameOrUrl)}.`, "bad name");
    }
    if (!(timeout > 0)) throw new Failure(`A timeout is seconds above 0, not ${quote(timeout)}.`, "bad timeout");
    if (isUrl(nameOrUrl)) return resolve(nameOrUrl);
    const others = new Set<string>();
    const finish = (outcome: string | Failure): void => {
      cancel();
      lookout.stop();
      if (typeof outcome === "string") resolve(outcome);
      else reject(outcome);
    };
    const lookout = new Lookout({
      seen(sighting) {
        if (sameName(sighting.name, nameOrUrl)) finish(urlOf(sighting));
        else if (others.size < NAMES_IN_A_MESSAGE) others.add(quote(sighting.name));
      },
      trouble: (failure) => failure && finish(failure),
    });
    const cancel = after(timeout * 1000, () => {
      const hint = others.size > 0 ? `These did: ${[...others].join(", ")}.` : "Check that it is on this network.";
      const message = `No device called ${quote(nameOrUrl)} answered on the LAN within ${timeout} s. ${hint}`;
      finish(new Failure(message, "no device"));
    });
  });
}
