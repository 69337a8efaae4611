import { monotonic } from "../../../model/time";
import type { Conversation, Dialect, Wire } from "../dialect";
import { decodeText } from "../wire-text";
import { PlainConversation } from "./conversation";
import { Learner } from "./learner";
import { isOtherDialect, parseLine } from "./parse";

/** Control characters other than colour codes, or bytes that are mostly neither ASCII nor UTF-8. */
function isGarbled(line: string): boolean {
  const text = decodeText(line);
  return /(?![\t\r]|.\[[\d;]*m)\p{Cc}/u.test(text) || (text.match(/[\xa0-\xff]/g)?.length ?? 0) > 1 + text.length / 5;
}

function identify(wire: Wire): Promise<Conversation | undefined> {
  return new Promise((resolve) => {
    if (wire.signal.aborted) return resolve(undefined);
    wire.signal.addEventListener("abort", () => resolve(undefined));
    const learner = new Learner();
    let speaksOtherDialect = false;
    wire.listen((line) => {
      speaksOtherDialect ||= isOtherDialect(line);
      if (speaksOtherDialect) return;
      if (isGarbled(line)) return learner.doubt();
      const sample = parseLine(line);
      const readings = sample && learner.take(sample, monotonic());
      // The label is part of the station's id, so it must not depend on which of the sketch's lines came first.
      const label = sample?.form === "nmea" ? "GPS" : "sketch";
      if (readings?.length) resolve(new PlainConversation(wire, learner, label, readings));
    });
  });
}

export const plain: Dialect = {
  name: "plain",
  baudRates: [9600, 115200, 57600, 38400, 19200, 4800],
  passive: true,
  identify,
};
