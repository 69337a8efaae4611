const { Events } = require("../../dist/src/model/events");
const { Inbox } = require("./wait");

/** A link whose broker the test plays: it comes, goes, and stalls. `taken` holds what it has acknowledged. */
class ScriptedLink extends Events {
  connected = false;
  stalled = false;
  largest = Infinity;
  unacknowledged = [];
  taken = new Inbox();

  constructor() {
    super((error) => {
      throw error;
    });
  }

  publish(topic, payload, options, onSettled) {
    if (!this.connected) return false;
    if (payload.length > this.largest) throw new Error(`The message on ${topic} is too large.`);
    this.unacknowledged.push({ message: { topic, payload, ...options }, onSettled });
    if (!this.stalled && this.unacknowledged.length === 1) setImmediate(() => this.stalled || this.acknowledge());
    return true;
  }

  acknowledge(count = Infinity) {
    for (const { message, onSettled } of this.unacknowledged.splice(0, count)) {
      this.taken.push(message);
      onSettled?.(true);
    }
  }

  /** Connects, or ends a stall. */
  up() {
    this.stalled = false;
    this.acknowledge();
    if (this.connected) return;
    this.connected = true;
    this.emit("up");
  }

  down() {
    this.connected = false;
    for (const { onSettled } of this.unacknowledged.splice(0)) onSettled?.(false);
    this.emit("down");
  }
}

module.exports = { ScriptedLink };
