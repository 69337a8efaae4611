// Compiles sketches with Debian's gcc-avr and arduino-core-avr, and runs them on an emulated ATmega328P.
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const { tmpdir } = require("node:os");
const { basename, join } = require("node:path");
const avr = require("avr8js");

const HARDWARE = process.env.ROLLCALL_ARDUINO_CORE ?? "/usr/share/arduino/hardware/arduino/avr";
const CORE = join(HARDWARE, "cores/arduino");
const CORE_FILES = ["wiring.c", "wiring_analog.c", "wiring_digital.c", "hooks.c", "main.cpp", "abi.cpp", "Print.cpp"]
  .concat("HardwareSerial.cpp", "HardwareSerial0.cpp")
  .map((file) => join(CORE, file));
const LIBRARY = join(__dirname, "../../examples/arduino/Rollcall");
const SOURCES = join(LIBRARY, "src");

/** An eighth of an Uno's clock, so that the emulator keeps up with real time on a busy machine. */
const SLOW_HZ = 2_000_000;

let buildDir;

function objectOf(source, hz) {
  if (!buildDir) {
    buildDir = fs.mkdtempSync(join(tmpdir(), "rollcall-avr-"));
    process.on("exit", () => fs.rmSync(buildDir, { recursive: true, force: true }));
  }
  const object = join(buildDir, `${hz}-${basename(source)}.o`);
  if (fs.existsSync(object)) return object;
  const cpp = ["-x", "c++", "-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics"];
  execFileSync("avr-gcc", [
    ...["-c", "-Os", "-mmcu=atmega328p", "-ffunction-sections", "-fdata-sections", `-DF_CPU=${hz}L`],
    ...["-DARDUINO=10819", "-DDECIMAL_DIG=__DECIMAL_DIG__", `-I${SOURCES}`],
    ...[`-I${CORE}`, `-I${join(HARDWARE, "variants/standard")}`],
    ...(source.endsWith(".c") ? [] : cpp),
    ...(source.endsWith(".ino") ? ["-include", "Arduino.h"] : []),
    ...(source.startsWith(CORE) ? ["-w"] : ["-Wall", "-Wextra", "-Werror"]),
    ...[source, "-o", object],
  ]);
  return object;
}

/** `sketch` is the name of one of the library's examples, or the path of an .ino file. */
function compile(sketch, hz = SLOW_HZ) {
  const source = sketch.endsWith(".ino") ? sketch : join(LIBRARY, "examples", sketch, `${sketch}.ino`);
  const library = fs.readdirSync(SOURCES).filter((file) => file.endsWith(".cpp"));
  const objects = [source, ...library.map((file) => join(SOURCES, file)), ...CORE_FILES].map((one) =>
    objectOf(one, hz),
  );
  const [elf, image] = ["elf", "bin"].map((ending) => `${objects[0]}.${ending}`);
  execFileSync("avr-gcc", ["-Os", "-mmcu=atmega328p", "-Wl,--gc-sections", ...objects, "-lm", "-o", elf]);
  execFileSync("avr-objcopy", ["-O", "binary", "-R", ".eeprom", elf, image]);
  const flash = new Uint8Array(32_768);
  flash.set(fs.readFileSync(image));
  return { flash: new Uint16Array(flash.buffer), hz };
}

/** An Uno with a compiled sketch. It is simulator firmware, but its time passes only in `run`. */
class Uno {
  baudRate = 9600;
  eeprom = new avr.EEPROMMemoryBackend(1024);
  /** Volts on A0, A1 and so on. */
  analog = [0, 0, 0, 0, 0, 0];
  watchdogHz = 128_000;
  /** Every change of pins 0 to 13, as `{ pin, state }`. */
  changes = [];
  #unread = [];

  constructor(program) {
    this.program = program;
  }

  powerOn(print) {
    const { flash, hz } = this.program;
    const cpu = new avr.CPU(flash, 2048);
    this.cpu = cpu;
    this.#unread = [];
    new avr.AVRTimer(cpu, avr.timer0Config);
    new avr.AVREEPROM(cpu, this.eeprom, { ...avr.eepromConfig, eraseCycles: hz * 0.0018, writeCycles: hz * 0.0018 });
    new avr.AVRWatchdog(cpu, avr.watchdogConfig, new avr.AVRClock(cpu, hz)).clockFrequency = this.watchdogHz;
    new avr.AVRADC(cpu, avr.adcConfig).channelValues = this.analog;
    this.usart = new avr.AVRUSART(cpu, avr.usart0Config, hz);
    this.usart.onByteTransmit = (byte) => print(String.fromCharCode(byte));
    this.ports = [avr.portDConfig, avr.portBConfig].map((config) => new avr.AVRIOPort(cpu, config));
    const states = Array(14).fill("Input");
    const note = () => {
      for (const pin of states.keys()) {
        if (states[pin] === this.pin(pin)) continue;
        states[pin] = this.pin(pin);
        this.changes.push({ pin, state: states[pin] });
      }
    };
    for (const port of this.ports) port.addListener(note);
  }

  powerOff() {
    this.cpu = undefined;
  }

  receive(bytes) {
    this.#unread.push(...Buffer.from(bytes, "latin1"));
  }

  /** `Low`, `High`, `Input` or `InputPullUp`. */
  pin(number) {
    return avr.PinState[this.ports[number >> 3].pinState(number & 7)];
  }

  run(ms) {
    const { cpu, usart } = this;
    if (!cpu) return;
    const end = cpu.cycles + (ms * this.program.hz) / 1000;
    while (cpu.cycles < end) {
      if (this.#unread.length > 0 && !usart.rxBusy) usart.writeByte(this.#unread.shift());
      for (let step = 0; step < 50; step++) {
        avr.avrInstruction(cpu);
        cpu.tick();
      }
    }
  }
}

/** The same in real time, for a pseudo-terminal. */
class LiveUno extends Uno {
  #timer;

  powerOn(print) {
    this.powerOff();
    super.powerOn(print);
    let last = performance.now();
    this.#timer = setInterval(() => {
      const now = performance.now();
      this.run(Math.min(now - last, 100));
      last = now;
    }, 5);
  }

  powerOff() {
    clearInterval(this.#timer);
    super.powerOff();
  }
}

module.exports = { compile, Uno, LiveUno };
