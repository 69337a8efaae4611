const FakeTimers = require("@sinonjs/fake-timers");
const { defer } = require("./cleanup");

/** Fakes timers and both clocks until the test ends. Call it first, so that what the test starts can still stop. */
function virtualTime() {
  const toFake = ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "Date", "performance"];
  const clock = FakeTimers.install({ toFake, now: Date.UTC(2026, 0, 1) });
  defer(() => clock.uninstall());
  /** Runs the clock until a promise settles. */
  clock.settle = async (promise) => {
    let settled = false;
    const mark = () => {
      settled = true;
    };
    Promise.resolve(promise).then(mark, mark);
    for (let step = 0; !settled && step < 6000; step++) await clock.tickAsync(20);
    if (!settled) throw new Error("Two minutes passed, and it has not settled.");
    return promise;
  };
  return clock;
}

module.exports = { virtualTime };
