const FakeTimers = require("@sinonjs/fake-timers");
const { defer } = require("./cleanup");

/** Timers and the monotonic clock stand still until `tickAsync`, for the rest of the test. */
function stopClock() {
  const toFake = ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "performance"];
  const clock = FakeTimers.install({ toFake });
  defer(() => clock.uninstall());
  return clock;
}

/** Runs the clock until `promise` has settled. */
async function runUntil(clock, promise) {
  let done = false;
  const finish = () => {
    done = true;
  };
  promise.then(finish, finish);
  await clock.tickAsync(0);
  while (!done) await clock.nextAsync();
  return promise;
}

/**
 * A dialect's wire with no port behind it. `print` is the board's side, and `sent` holds the lines written.
 * With `firmware`, bytes take a millisecond each way; replace `toBoard` or `toHub` to lose or change them.
 */
function makeWire(firmware) {
  const life = new AbortController();
  let onLine;
  let partial = "";
  const wire = {
    path: "/dev/ttyTEST0",
    signal: life.signal,
    sent: [],
    toBoard: (bytes) => firmware?.receive(bytes),
    toHub: (bytes) => wire.print(bytes),
    write(bytes) {
      if (life.signal.aborted) return;
      wire.sent.push(...bytes.split("\n").slice(0, -1));
      setTimeout(() => wire.toBoard(bytes), 1);
    },
    listen(listener) {
      onLine = listener;
    },
    print(bytes) {
      const lines = (partial + bytes).split("\n");
      partial = lines.pop();
      for (const line of lines) if (!life.signal.aborted) onLine?.(line.replace(/\r$/, ""));
    },
    powerOn: () => firmware?.powerOn((bytes) => setTimeout(() => wire.toHub(bytes), 1)),
    unplug() {
      life.abort();
      firmware?.powerOff();
    },
  };
  wire.powerOn();
  defer(wire.unplug);
  return wire;
}

/** A board's listener that keeps what it is told. */
function makeListener() {
  const told = { readings: [], badLines: [], components: undefined, resets: 0, mutes: 0 };
  const listener = {
    reading: (id, value) => told.readings.push([id, value]),
    heard() {},
    described: (components) => Object.assign(told, { components }),
    reset: () => told.resets++,
    mute: () => told.mutes++,
    badLine: (line) => told.badLines.push(line),
  };
  return { told, listener };
}

module.exports = { stopClock, runUntil, makeWire, makeListener };
