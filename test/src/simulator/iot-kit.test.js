const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { robot, testHost } = require("../../../dist/src/simulator/iot-kit");
const { stopClock } = require("../../support/wire");

/** Powers `firmware` on. The result sends bytes and returns all that was printed since its last call. */
function talkTo(firmware) {
  const printed = [];
  firmware.powerOn((bytes) => printed.push(bytes));
  return (bytes = "") => {
    firmware.receive(bytes);
    return printed.splice(0).join("");
  };
}

describe("simulated IOT-Kit firmware", () => {
  if (process.env.ROLLCALL_CAPTURES) {
    it("says what the real test host says, byte for byte", () => {
      const capture = readFileSync(join(process.env.ROLLCALL_CAPTURES, "iot-kit-testhost.jsonl"), "utf8");
      const exchanges = capture.trim().split("\n").map(JSON.parse);
      const say = talkTo(testHost());
      assert.ok(exchanges.length > 0);
      for (const { send, reply } of exchanges) assert.equal(say(send), reply, send);
    });
  }

  it("takes a line of 139 characters, and is jammed by a longer one until it is reset", () => {
    const firmware = testHost();
    const say = talkTo(firmware);
    say();
    assert.equal(say(`${"x".repeat(139)}\n`), "200:Success:-\r\n");
    assert.equal(say(`${"x".repeat(140)}\nping\n`), "");
    assert.equal(talkTo(firmware)("ping\n"), "200:DEV READY:testhosttiny\r\n200:OK:pong\r\n");
  });

  it("answers a move when it has finished, and only then reads on", () => {
    const clock = stopClock();
    const firmware = robot();
    const say = talkTo(firmware);
    say();
    assert.equal(say("forward\nping\n"), "");
    clock.tick(1500);
    assert.equal(say(), "200:Success:-\r\n200:OK:pong\r\n");
    assert.deepEqual(firmware.calls, ["forward"]);
  });

  it("stops a move when the power goes", () => {
    const clock = stopClock();
    const firmware = robot();
    talkTo(firmware)("left\n");
    firmware.powerOff();
    assert.equal(clock.countTimers(), 0);
  });
});
