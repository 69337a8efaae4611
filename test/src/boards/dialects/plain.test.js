const assert = require("node:assert/strict");
const fc = require("fast-check");
const { plain } = require("../../../../dist/src/boards/dialects/plain/dialect");
const { Learner } = require("../../../../dist/src/boards/dialects/plain/learner");
const { parseLine } = require("../../../../dist/src/boards/dialects/plain/parse");
const { encodeText } = require("../../../../dist/src/boards/dialects/wire-text");
const { checkDescription } = require("../../../../dist/src/model/entries");
const { makeListener, makeWire, stopClock } = require("../../../support/wire");

function nmea(body) {
  const sum = [...body].reduce((all, letter) => all ^ letter.charCodeAt(0), 0);
  return `$${body}*${sum.toString(16).toUpperCase().padStart(2, "0")}`;
}

/** What a sketch that prints `lines` once a second comes to: `{ id: [value, units] }`, or the bare value. */
function learned(lines, encode = encodeText) {
  const learner = new Learner();
  const values = new Map();
  for (let second = 0; second < 4; second++) {
    for (const sample of [lines].flat().map((line) => parseLine(encode(line)))) {
      for (const [id, value] of (sample && learner.take(sample, second * 1000)) ?? []) values.set(id, value);
    }
  }
  const shown = ({ id, units }) => [id, units ? [values.get(id), units] : values.get(id)];
  return Object.fromEntries(learner.components.map(shown));
}

/** What a UART at one baud rate makes of text sent at another. */
function misheard(text, sentAt, heardAt) {
  const bitsOf = (byte) => [0, ...Array.from({ length: 8 }, (_, bit) => (byte >> bit) & 1), 1];
  const bits = [...Buffer.from(text)].flatMap(bitsOf);
  const step = sentAt / heardAt;
  let heard = "";
  for (let time = 0; time < bits.length; ) {
    if (bits[Math.floor(time)] === 1) {
      time = Math.floor(time) + 1;
      continue;
    }
    let byte = 0;
    for (let bit = 0; bit < 8; bit++) byte |= (bits[Math.floor(time + (1.5 + bit) * step)] ?? 1) << bit;
    heard += String.fromCharCode(byte);
    time += 9.5 * step;
  }
  return heard;
}

const WEATHER = { humidity: [40, "%"], temperature: [21.5, "°C"] };

describe("lines of a plain sketch", () => {
  const forms = [
    ["temp:21.5,hum:40", { temp: 21.5, hum: 40 }],
    ["temp:21.5\thum:40\t", { temp: 21.5, hum: 40 }],
    ["temp:-2.5 hum:4e1", { temp: -2.5, hum: 40 }],
    ["sensor = 512\t output = 127", { sensor: 512, output: 127 }],
    [">Soil_Moisture:3", { soil_moisture: 3 }],
    ["Humidity: 40.00%  Temperature: 21.50°C", WEATHER],
    ["Humidity: 40.00 %\tTemperature: 21.50 *C", WEATHER],
    ["Humidity: 40 %RH | Temperature: 21.5 degrees C.", WEATHER],
    ["Humidity (%): 40, Temperature (C): 21.5", WEATHER],
    ["Humidity: 40 % - Temperature: 21.5 ° C", WEATHER],
    [["Humidity 40 %", "Temperature = 21.5 C", "----------", ""], WEATHER],
    [
      "Humidity: 40.00%  Temperature: 21.50°C 70.70°F  Heat index: 20.75°C 69.35°F",
      { ...WEATHER, "temperature-f": [70.7, "°F"], "heat-index": [20.75, "°C"], "heat-index-f": [69.35, "°F"] },
    ],
    [["Temp: 70.7 F", "Temp: 21.5 C"], { temp: [21.5, "°C"], "temp-f": [70.7, "°F"] }],
    ["Temp: 70.7 F", { temp: [70.7, "°F"] }],
    ["a: 1 Heat index: 2 m: 3", { a: 1, "heat-index": 2, m: 3 }],
    ["PM2.5: 12 ug/m3 CO2: 400ppm", { "pm2.5": [12, "µg/m³"], co2: [400, "ppm"] }],
    ["Température: −3 °C", { température: [-3, "°C"] }],
    ["door: ON, mode: auto, level: 3", { door: true, level: 3 }],
    ["Humidity: nan %  Temperature: 21.5 C", { temperature: [21.5, "°C"] }],
    ["accel: 1, -2, 3.5 g", { accel: [[1, -2, 3.5], "g"] }],
    [["Tilt X: 1, Y: 2", "Spin X: 3, Y: 4"], { "tilt-x": 1, "tilt-y": 2, "spin-x": 3, "spin-y": 4 }],
    [["Shed: t=1 h=2", "Loft: t=3 h=4"], { "shed-t": 1, "shed-h": 2, "loft-t": 3, "loft-h": 4 }],
    ["t:1 t:2", { "t/1": 1, "t/2": 2 }],
    ["Sensor #1/a: 5", { "sensor-1-a": 5 }],
    ["Temperature for probe 1 (index 0) is: 21.5", { "temperature-for-probe-1-index-0": 21.5 }],
    ["The temperature is 21.5 degrees C", { temperature: [21.5, "°C"] }],
    ["Temp *C = 21.5\t\tHum. % = 40", { temp: [21.5, "°C"], hum: [40, "%"] }],
    ["Distance in cm: 23, Motor C: 1 (slow)", { distance: [23, "cm"], "motor-c": 1 }],
    ["eCO2 400 ppm\tTVOC 0 ppb", { eco2: [400, "ppm"], tvoc: [0, "ppb"] }],
    ["[ 1234] \x1b[32m温度：21.5℃\x1b[0m", { 温度: [21.5, "°C"] }],
    [['{"temp":21.5,"n":1}', '{"temp":"error","n":2}'], { temp: 21.5, n: 2 }],
    ["[1, 2]", { "value/1": 1, "value/2": 2 }],
    ["512", { value: 512 }],
    ["23 cm", { value: [23, "cm"] }],
    ["1,2.5,-3,", { "value/1": 1, "value/2": 2.5, "value/3": -3 }],
    ["1\tnan  3", { "value/1": 1, "value/3": 3 }],
    ["1;;3", { "value/1": 1, "value/3": 3 }],
    ["1\t\t3", { "value/1": 1, "value/2": 3 }],
    ['{"Temp":21.5,"open":false,"mode":"auto"}', { temp: 21.5, open: false, mode: "auto" }],
    ['{"air":{"co2":"400"},"xyz":[1,2,3],"id":"007"}', { "air-co2": 400, xyz: [1, 2, 3], id: "007" }],
    ["\ufeff{'a': 1, b: nan, c: 2,}", { a: 1, c: 2 }],
    ['{"__proto__":1,"a+#":2}', { ["__proto__"]: 1, "a-": 2 }],
  ];
  for (const [lines, expected] of forms) {
    it(`reads ${JSON.stringify(lines)}`, () => assert.deepEqual(learned(lines), expected));
  }

  it("reads Latin-1 as it reads UTF-8", () => {
    assert.deepEqual(learned("Humidity: 40.00%  Temperature: 21.50°C", String), WEATHER);
  });

  it("refuses what could be misread, however often it comes", () => {
    const lines = [
      ...["temp: 21,5", "temp:21,5 hum:40,2", "Temp: 21,5 °C", "21,5;40,2", "21,5\t40,2", "lux: 1,234.5"],
      ...["temp:2temp:21.5", "temp:21.5.1", "addr: 0x3C", "rom: 28FF4A", "id: 3F2"],
      ...["Time: 12:30:45", "IP address: 192.168.1.4", "Date: 2026-01-02", "temp:21\x005", "x: 1e999"],
    ];
    for (const line of lines) assert.deepEqual(learned(line), {}, line);
  });

  it("makes nothing of debug text, however often it comes", () => {
    const lines = [
      ...["Failed to read from DHT sensor!", "Connecting to WiFi, attempt: 3", "DEBUG: x=5", "[INFO] heap: 1234"],
      ...["Error: 5", "Retrying in 5 s", "I received: 10", "load:0x3fff0030,len:1184", "mode:DIO, clock div:1"],
      ...["tail 4", "ets Jan  8 2013,rst cause:2, boot mode:(3,6)", '{"status":"ready"}', '{"msg":"up","t":5}', "..."],
    ];
    for (const line of lines) assert.deepEqual(learned(line), {}, line);
  });

  it("reads position, speed and time from NMEA", () => {
    const rmc = nmea("GNRMC,081530.50,A,3352.500,S,07030.000,W,10.0,84.4,020126,,,A");
    const gga = nmea("GNGGA,081530.50,3352.500,S,07030.000,W,1,08,0.9,545.4,M,46.9,M,,");
    assert.deepEqual(learned([rmc, gga, nmea("GPGSV,1,1,00")]), {
      fix: true,
      latitude: [-33.875, "°"],
      longitude: [-70.5, "°"],
      speed: [18.52, "km/h"],
      course: [84.4, "°"],
      time: "2026-01-02T08:15:30.500Z",
      altitude: [545.4, "m"],
      satellites: 8,
    });
  });

  it("takes no position without a fix or a right checksum", () => {
    const body = "GPRMC,081530,A,3352.500,S,07030.000,W,10.0,84.4,020126,,";
    assert.deepEqual(learned(nmea(body.replace(",A,", ",V,"))), { fix: false });
    assert.deepEqual(learned([nmea(body).replace("3352", "3353"), `$${body}`]), {});
  });

  it("stops at 256 components", () => {
    assert.equal(Object.keys(learned(Array.from({ length: 257 }, (_, at) => `v${at}:1`))).length, 256);
  });

  it("gives only finite values and safe ids, for any line", () => {
    const piece = fc.constantFrom(..."ab°é#/+:=,;\t -.e019%{}[]\"'$*()", "nan", "temp", " C", "1e999");
    const line = fc.oneof(fc.string({ unit: piece, maxLength: 14 }), fc.json(), fc.string({ unit: "binary" }));
    const property = fc.property(line, (text) => {
      const found = Object.entries(learned(text));
      checkDescription({ id: "sketch", components: found.map(([id]) => ({ id })) });
      return found.flat(3).every((part) => typeof part !== "number" || Number.isFinite(part));
    });
    fc.assert(property, { seed: 7, numRuns: 3000 });
  });

  it("reads back any numbers that a sketch prints", () => {
    const number = fc.integer({ min: -1e7, max: 1e7 }).map((hundredths) => hundredths / 100);
    const marks = [fc.constantFrom(":", ": ", "=", " = "), fc.constantFrom(",", ", ", " ", "\t", " | ", "; ")];
    const property = fc.property(number, number, ...marks, (a, b, colon, gap) => {
      assert.deepEqual(learned(`a${colon}${a.toFixed(2)}${gap}b${colon}${b.toFixed(2)}`), { a, b });
    });
    fc.assert(property, { seed: 7 });
  });
});

describe("the plain dialect", () => {
  let clock;
  beforeEach(() => {
    clock = stopClock();
  });

  function listen() {
    const board = { wire: makeWire(), conversation: undefined, ...makeListener() };
    board.identified = plain.identify(board.wire).then(async (conversation) => {
      board.conversation = conversation;
      await conversation?.start(board.listener, { interval: 1, lease: 0, pollAttributes: false });
      return conversation;
    });
    board.print = async (lines, gapMs = 1000) => {
      for (const line of lines) {
        board.wire.print(`${encodeText(line)}\r\n`);
        await clock.tickAsync(gapMs);
      }
    };
    board.ids = () => board.conversation?.board.components.map(({ id }) => id);
    return board;
  }

  it("is sure after one line of a well-known quantity, shows that line's values, and never writes", async () => {
    const { print, told, wire, ids } = listen();
    await print(["Humidity: 40.00%  Temperature: 21.50°C"]);
    assert.deepEqual(ids(), ["humidity", "temperature"]);
    assert.deepEqual(Object.fromEntries(told.readings), { humidity: 40, temperature: 21.5 });
    assert.deepEqual(wire.sent, []);
  });

  it("needs one line of NMEA, two with any other label, and three of bare numbers", async () => {
    for (const [line, needed] of [
      [nmea("GPRMC,,V,,,,,,,,,,N"), 1],
      ["flow:3", 2],
      ['{"flow":3}', 2],
      ["3 4", 3],
    ]) {
      const { print, ids } = listen();
      await print(Array(needed - 1).fill(line), 5000);
      assert.equal(ids(), undefined, line);
      await print([line]);
      assert.ok(ids(), line);
    }
  });

  it("makes no component of a cut-off line, a banner that repeats a label, or a countdown", async () => {
    const { print, ids } = listen();
    await print(["ow:3", "Sensor: 1", "Max Value: 125", "Sensor: 2", "Max Value: 100"], 50);
    await print(["5", "4", "3", "2", "1", "flow:3", "flow:4", "flow:5"]);
    assert.deepEqual(ids(), ["flow"]);
  });

  it("makes no component of a banner that comes again with each restart, but does of a rare reading", async () => {
    const { print, ids } = listen();
    for (let start = 0; start < 4; start++) {
      await print(["Sample rate: 10", "flow:3", "flow:4", "flow:5", "flow:6", `battery:${90 - start}`]);
    }
    assert.deepEqual(ids(), ["flow", "battery"]);
  });

  it("adds a label that comes later, before its first reading", async () => {
    const { print, told } = listen();
    await print(["temp:1", "temp:2 rain:5", "temp:3 rain:6"]);
    assert.deepEqual(told.components.at(-1), { id: "rain", kind: "sensor", type: "rain" });
    assert.deepEqual(told.readings.join(" "), "temp,1 temp,2 temp,3 rain,6");
  });

  it("drops and reports a line that has lost a column, or has a decimal comma", async () => {
    const { print, told } = listen();
    await print([...Array(4).fill("1,2,3"), "2,3", "2,3", "2,3", "2,3", "temp: 21,5", "Hello"]);
    assert.equal(told.readings.length, 3);
    assert.deepEqual(new Set(told.badLines), new Set(["2,3", "temp: 21,5"]));
  });

  it("never takes a board that speaks another dialect, even one that prints debug values", async () => {
    for (const lines of [
      ["nack|63998", "r:model 10A/30VDC,10A/250VAC|61170", "r:ver 0.1|47471", "meta:devices|58232", "devinfo"],
      ["meta:devices t h|63951", "temp: 21"],
      ["temp: 21", "t:v 21.50|1234"],
      ["200:Success:100", "temp: 21"],
      ["404:funcname Not Found:-", "12"],
    ]) {
      const { print, wire, identified } = listen();
      for (let round = 0; round < 10; round++) await print(lines, 100);
      wire.unplug();
      assert.equal(await identified, undefined, lines[0]);
    }
  });

  it("is never sure at a wrong baud rate", async () => {
    const texts = [(n) => `${n}`, (n) => `${n},${n * 7}`, (n) => `Temp: ${n / 4} C`, (n) => `{"a":${n}}`, () => "512"];
    for (const sentAt of plain.baudRates) {
      for (const heardAt of plain.baudRates) {
        for (const text of texts) {
          const { wire, identified } = listen();
          for (let n = 0; n < 150; n++) {
            wire.print(misheard(`${text(n)}\r\n`, sentAt, heardAt));
            clock.tick(100);
          }
          wire.unplug();
          const conversation = await identified.catch(() => "sure");
          assert.equal(conversation !== undefined, sentAt === heardAt, `${text(1)} at ${sentAt}, heard at ${heardAt}`);
        }
      }
    }
  });

  it("is never sure of random bytes", async () => {
    for (const bytes of fc.sample(fc.uint8Array({ minLength: 20_000, maxLength: 20_000 }), { seed: 7, numRuns: 10 })) {
      const { wire, identified } = listen();
      wire.print(Buffer.from(bytes).toString("latin1"));
      clock.tick(1000);
      wire.unplug();
      assert.equal(await identified, undefined);
    }
  });

  it("calls a steady sketch mute within 10 s of its last line", async () => {
    const { print, told } = listen();
    await print(Array(40).fill("temp:1"));
    assert.equal(told.mutes, 0);
    await clock.tickAsync(9000);
    assert.equal(told.mutes, 1);
  });

  it("leaves alone a sketch that prints only when something happens", async () => {
    const { print, told, wire } = listen();
    await print(Array(30).fill("knob:1"), 100);
    await clock.tickAsync(600_000);
    await print(Array(30).fill("knob:2"), 100);
    await clock.tickAsync(3_600_000);
    assert.equal(told.mutes, 0);
    wire.unplug();
    assert.equal(clock.countTimers(), 0);
  });

  it("refuses commands, with the cure", async () => {
    const { print, identified } = listen();
    await print(["temp:1"]);
    const conversation = await identified;
    const command = conversation.execute(conversation.board.components[0], { action: "interval", value: 5 });
    await assert.rejects(command, /only prints. Change its pace in the sketch/);
  });
});
