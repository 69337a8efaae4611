const assert = require("node:assert/strict");

/** How long after it was sent a command that never got a result may still reach its board. */
const UNANSWERED_MS = 20_000;

/** The books of a soak: every numbered reading and every command, and what broke a promise. */
class Ledger {
  violations = [];
  /** When the hub took each reading in, by its number. */
  accepted = new Map();
  delivered = new Set();
  kills = [];
  commands = { sent: 0, confirmed: 0, failed: 0 };
  #open = new Map();

  /** `relay` is a board's serial number. Returns the command's id. */
  command(relay, on) {
    const id = `c${this.commands.sent++}`;
    this.#open.set(id, { relay, on, at: performance.now(), carriedOut: false });
    return id;
  }

  /** A board took a `set`. */
  carriedOut(relay, on) {
    const causes = [...this.#open.values()].filter(
      (command) => command.relay === relay && command.on === on && performance.now() - command.at < UNANSWERED_MS,
    );
    for (const command of causes) command.carriedOut = true;
    if (on && causes.length === 0) this.violations.push(`Relay ${relay} went on without a command.`);
  }

  result(id, ok) {
    const command = this.#open.get(id);
    if (!command) return;
    this.#open.delete(id);
    this.commands[ok ? "confirmed" : "failed"]++;
    if (ok && !command.carriedOut)
      this.violations.push(`${id} was reported as done, but ${command.relay} never got it.`);
  }

  /** Accepted readings that never arrived, apart from those in the last second before a kill. */
  missing() {
    const excused = (at) => this.kills.some(({ from, to }) => at > from - 1000 && at <= to);
    const undelivered = [...this.accepted].filter(([number]) => !this.delivered.has(number));
    return { undelivered: undelivered.length, unexcused: undelivered.filter(([, at]) => !excused(at)) };
  }

  check(dropped) {
    const { unexcused } = this.missing();
    assert.deepEqual(this.violations, []);
    assert.ok(
      unexcused.length <= dropped,
      `${unexcused.length} readings are unaccounted for: ${unexcused.slice(0, 20).join(" ")}`,
    );
  }
}

module.exports = { Ledger };
