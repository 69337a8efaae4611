import type { NodeAPI } from "node-red";

const HOOK = "preDeliver.rollcall-at-once";
/** Ends a loop in the user's wires, which would otherwise never give the event loop back. */
const MOST_DELIVERIES = 1000;

/**
 * Delivers what `send` sends, and what follows from it without waiting, before returning. Node-RED delivers on a
 * later turn of the event loop, and while flows stop, the receivers have closed by then.
 */
export function deliverAtOnce(hooks: NodeAPI["hooks"] | undefined, send: () => void): void {
  const deliveries: (() => void)[] = [];
  // Node-RED's test helper has no hooks.
  hooks?.add(HOOK, ({ destination, msg }) => {
    if (deliveries.length >= MOST_DELIVERIES) return undefined;
    deliveries.push(() => destination.node.receive(msg));
    return false;
  });
  try {
    send();
    // The list grows while it is walked.
    for (const deliver of deliveries) deliver();
  } finally {
    hooks?.remove(HOOK);
  }
}
