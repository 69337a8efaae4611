const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { compile, Uno } = require("../support/arduino");

function crc(text) {
  let sum = 0xffff;
  for (const byte of Buffer.from(text, "latin1")) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = sum & 1 ? (sum >> 1) ^ 0x8408 : sum >> 1;
  }
  return sum;
}

/** Powers `uno` on and plays its host. Every line that it prints must have a right checksum. */
function boot(uno, bootMs = 600) {
  let printed = "";
  uno.powerOn((bytes) => {
    printed += bytes;
  });
  uno.run(bootMs);
  const wait = (ms) => {
    uno.run(ms);
    const lines = printed.split("\r\n");
    printed = lines.pop();
    return lines.map((line) => {
      const [text, sum] = line.split("|");
      assert.equal(sum, String(crc(text)), line);
      return text;
    });
  };
  const raw = (bytes, ms = 300) => {
    uno.receive(bytes);
    return wait(ms);
  };
  return { uno, wait, raw, say: (text, ms) => raw(`${text}|${crc(text)}\n`, ms) };
}

describe("the Arduino library on an emulated ATmega328P", () => {
  const programs = {};
  const start = (sketch) => boot(new Uno(programs[sketch]));
  before(() => {
    for (const sketch of ["Sensor", "Relay", "Greenhouse"]) programs[sketch] = compile(sketch);
    programs.Wrapping = compile(join(__dirname, "sketches/Wrapping.ino"));
  });

  describe("as a rhizo board", () => {
    it("says nothing unasked, then describes itself", () => {
      const { wait, say } = start("Greenhouse");
      assert.deepEqual(wait(1000), []);
      assert.deepEqual(say("meta:devices"), [
        "meta:devices t m h p",
        "meta:id greenhouse",
        "meta:lease 30",
        "meta:ack devices",
      ]);
      assert.deepEqual(say("t:info"), [
        "t:dir in",
        "t:type temperature",
        "t:model TMP36",
        "t:units degrees C",
        "t:ver 0.1",
        "t:ready",
        "t:ack info",
      ]);
      assert.deepEqual(say("h: info"), ["h:dir out", "h:type heater", "h:ver 0.1", "h:ready", "h:ack info"]);
    });

    it("works at an Uno's own 16 MHz", () => {
      const { uno, say } = boot(new Uno(compile("Relay", 16_000_000)), 420);
      assert.ok(Math.abs(uno.usart.baudRate - 9600) < 50);
      assert.match(say("meta:devices", 200).join(), /^meta:devices r,meta:id \w{12},meta:lease 10,meta:ack devices$/);
      assert.deepEqual([say("r:set 1", 50), uno.pin(7)], [["r:ack set 1"], "High"]);
    });

    if (process.env.ROLLCALL_CAPTURES) {
      it("answers as the real relay board does, but for its description and an unknown name", () => {
        const capture = readFileSync(join(process.env.ROLLCALL_CAPTURES, "rhizo-relay.jsonl"), "utf8");
        const { uno, raw } = start("Relay");
        const shared = (lines) => lines.filter((line) => line && !/^(meta:id|meta:lease|r:model)/.test(line));
        for (const { send, reply, pin } of capture.trim().split("\n").map(JSON.parse)) {
          if (send.startsWith("x:set")) {
            raw("r:set 1\n");
            continue;
          }
          assert.deepEqual(shared(raw(send)), shared(reply.split(/\|\d+\r\n/)), send);
          assert.equal(uno.pin(7), pin ? "High" : "Low", send);
        }
      });
    }

    it("sends readings at the interval, and stops at 0", () => {
      const { uno, say, wait } = start("Sensor");
      uno.analog[0] = 2.5;
      assert.deepEqual(say("l:interval 0.5"), ["l:ack interval 0.5", "l:v 50.05"]);
      assert.equal(wait(2000).length, 4);
      assert.deepEqual(say("l:interval -1", 100), ["nack"]);
      say("l:interval 0");
      assert.deepEqual(wait(1000), []);
    });

    it("sends nothing for a reading that is no number", () => {
      const { uno, say, wait } = start("Greenhouse");
      assert.deepEqual(say("t:interval 1"), ["t:ack interval 1", "m:v 0"]);
      uno.analog[0] = 0.75;
      assert.deepEqual(wait(1000), ["t:v 24.7", "m:v 0"]);
    });

    it("switches only the relay that is named", () => {
      const { uno, say } = start("Wrapping");
      assert.equal(say("meta:devices")[0], "meta:devices r r2 v b");
      assert.deepEqual(say("r2:set 1"), ["r2:ack set 1"]);
      for (const line of ["x:set 1", "v:set 1", "set 1", "r:set"]) assert.deepEqual(say(line), ["nack"]);
      assert.deepEqual([uno.pin(7), uno.pin(8)], ["Low", "High"]);
    });

    it("keeps a sketch's text from breaking a line", () => {
      assert.equal(start("Wrapping").say("v:info")[1], "v:type 1 one ");
    });

    it("ignores a wrong checksum, an overlong line and, once asked, a missing checksum", () => {
      const { uno, say, raw } = start("Relay");
      for (const line of ["r:set 1|1", "r:set 1|", `r:set 1${" ".repeat(93)}`, "r:set 1\0x"]) {
        assert.deepEqual(raw(`${line}\n`), []);
      }
      assert.deepEqual(say("r:checksum 1"), ["r:ack checksum 1"]);
      assert.deepEqual(raw("r:set 1\n"), []);
      assert.deepEqual(uno.changes, [{ pin: 7, state: "Low" }]);
    });

    it("never drives an active-low relay on at power-on", () => {
      const { uno, say } = start("Greenhouse");
      const states = uno.changes.filter(({ pin }) => pin === 7).map(({ state }) => state);
      assert.equal(states.includes("Low"), false);
      assert.equal(uno.pin(7), "High");
      say("h:set 1");
      assert.deepEqual([uno.pin(7), uno.pin(8), uno.pin(13)], ["Low", "High", "High"]);
    });
  });

  describe("its lease", () => {
    it("runs out in silence, switches every relay off, and is told twice", () => {
      const { uno, say, wait } = start("Greenhouse");
      assert.deepEqual(say("meta:lease 2"), ["meta:ack lease 2"]);
      say("h:set 1");
      say("p:set 1");
      assert.deepEqual([wait(1600), uno.pin(7)], [[], "Low"]);
      assert.deepEqual([wait(300), uno.pin(7), uno.pin(8)], [["meta:expired"], "High", "High"]);
      assert.deepEqual(wait(3000), []);
      assert.deepEqual(say("h:set 1"), ["meta:expired", "h:ack set 1"]);
      assert.deepEqual([say("p:set 0"), uno.pin(7)], [["p:ack set 0"], "Low"]);
    });

    it("is renewed by any line with a right checksum, and by no other", () => {
      const { uno, say, raw } = start("Relay");
      say("meta:lease 1");
      say("r:set 1");
      for (let turn = 0; turn < 5; turn++) assert.deepEqual(say("bogus", 500), ["nack"]);
      assert.equal(uno.pin(7), "High");
      raw("r:info\nr:set 1|1\n".repeat(2) + "x".repeat(900), 700);
      assert.equal(uno.pin(7), "Low");
    });

    it("is turned off by 0, unless the sketch has its own", () => {
      const plain = start("Wrapping");
      plain.say("meta:lease 0.5", 100);
      assert.equal(plain.say("meta:devices")[2], "meta:lease 0.500");
      assert.deepEqual(plain.say("meta:lease 0", 1500), ["meta:ack lease 0"]);
      assert.deepEqual(plain.say("meta:lease soon"), ["nack"]);
      const own = start("Relay");
      own.say("meta:lease 60");
      own.say("meta:lease 0");
      assert.deepEqual(own.say("r:set 1", 10_200), ["r:ack set 1", "meta:expired"]);
    });

    it("also ends what a line without a checksum switched on", () => {
      const { uno, say, raw } = start("Relay");
      say("meta:lease 1", 1500);
      assert.deepEqual([raw("r:set 1\n"), uno.pin(7)], [["r:ack set 1"], "High"]);
      assert.deepEqual([raw("", 1000), uno.pin(7)], [["meta:expired"], "Low"]);
    });

    it("keeps time, as readings do, while millis() wraps", () => {
      const { uno, say, wait } = start("Wrapping");
      say("meta:lease 3", 100);
      say("v:interval 0.5", 100);
      say("r:set 1", 100);
      assert.deepEqual([wait(2600), uno.pin(7)], [Array(5).fill("v:v 1"), "High"]);
      assert.deepEqual([wait(500), uno.pin(7)], [["v:v 1", "meta:expired"], "Low"]);
    });
  });

  describe("its id", () => {
    const idOf = (uno) =>
      boot(uno)
        .say("meta:devices")
        .join()
        .match(/meta:id (\w+)/)?.[1];

    it("differs from chip to chip, and outlasts a restart and a new sketch", () => {
      const [one, other] = [new Uno(programs.Relay), new Uno(programs.Relay)];
      other.watchdogHz = 128_500;
      const id = idOf(one);
      assert.match(id, /^[0-9a-f]{12}$/);
      assert.notEqual(idOf(other), id);
      Object.assign(one, { program: programs.Sensor, watchdogHz: 127_000 });
      assert.equal(idOf(one), id);
      assert.ok(one.eeprom.memory.subarray(0, 1024 - 9).every((byte) => byte === 0xff));
    });

    it("is made anew after a write that lost its power", () => {
      const uno = new Uno(programs.Relay);
      idOf(uno);
      uno.eeprom.memory.fill(0xff, 1024 - 5);
      const id = idOf(uno);
      uno.watchdogHz = 127_000;
      assert.match(id, /^[0-9a-f]{12}$/);
      assert.equal(idOf(uno), id);
    });

    it("is left out where the sketch keeps its own data in that part of the EEPROM", () => {
      const uno = new Uno(programs.Relay);
      uno.eeprom.memory[1020] = 42;
      const before = uno.eeprom.memory.slice();
      assert.equal(idOf(uno), undefined);
      assert.deepEqual(uno.eeprom.memory, before);
    });
  });
});
