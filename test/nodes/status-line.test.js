const assert = require("node:assert/strict");
const { StatusLine, status } = require("../../dist/nodes/shared/status");
const { virtualTime } = require("../support/virtual-time");

function watched() {
  const clock = virtualTime();
  const shown = [];
  const line = new StatusLine({ status: ({ text }) => shown.push([performance.now(), text]) });
  return { clock, shown, line };
}

describe("a node's status", () => {
  it("shows the first at once, then only the latest, and nothing once closed", () => {
    const { clock, shown, line } = watched();
    for (const text of ["a", "b", "c"]) line.show(status.ok(text));
    clock.tick(600);
    line.show(status.ok("d"));
    line.close();
    clock.tick(5000);
    line.show(status.ok("e"));
    assert.deepEqual(shown, [
      [0, "a"],
      [500, "c"],
    ]);
  });

  it("rides on a stream's own readings, twice a second, and still shows the last", () => {
    const { clock, shown, line } = watched();
    for (let at = 0; at < 6; at++) {
      line.stream(() => status.ok(`${at}`));
      clock.tick(260);
    }
    clock.tick(1000);
    assert.deepEqual(shown, [
      [0, "0"],
      [520, "2"],
      [1040, "4"],
      [1940, "5"],
    ]);
  });
});
