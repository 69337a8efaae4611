import type { Firmware } from "./firmware";

type Print = (bytes: string) => void;

interface Attribute {
  readonly type: "int" | "float" | "bool" | "str";
  readonly help: string;
  readonly initial: string;
}

/** How a call ends. Real firmware answers 200 and 404, and says nothing for any other status. */
interface Ending {
  readonly status: 200 | 404 | 500;
  readonly result?: string;
  readonly afterMs?: number;
}

interface Sketch {
  readonly name: string;
  readonly attributes: Readonly<Record<string, Attribute>>;
  /** Each function's help, after its name. */
  readonly functions: Readonly<Record<string, string>>;
  call(name: string, argument: string | undefined, values: ReadonlyMap<string, string>): Ending;
}

const LONGEST_LINE = 139;
const UART_BUFFER = 63;
const BUILT_INS = new Map([
  ["ping", "-> pong:str - answers pong"],
  ["devinfo", "-> devname:str - names the device"],
  ["funcs", "-> funclist:str* - lists the functions"],
  ["attrs", "-> attrlist:str* - lists the attributes"],
  ["set", "name:str value:T - set an attribute to a value"],
  ["get", "name:str -> value:T - reads an attribute"],
  ["help", "name:str -> helptext:str - describes a name"],
]);

function splitWord(text: string): [string, string | undefined] {
  const space = text.indexOf(" ");
  return space < 0 ? [text, undefined] : [text.slice(0, space), text.slice(space + 1)];
}

/** `atoi` on an AVR: the leading digits, wrapped at 16 bits. */
function int16(text = ""): string {
  return String((Number.parseInt(text, 10) << 16) >> 16);
}

/** An IOT-Kit board on an ATmega328P, with that chip's quirks. */
export class IotKitFirmware implements Firmware {
  readonly baudRate = 19200;
  /** Each attribute, as `get` prints it. */
  readonly values = new Map<string, string>();
  /** The last 100 calls of listed functions, as they arrived: `forward`, `one_arg_int 7`. */
  readonly calls: string[] = [];
  private readonly attributes: ReadonlyMap<string, Attribute>;
  private readonly functions: ReadonlyMap<string, string>;
  private print: Print | undefined;
  private line = "";
  private unread = "";
  private running: NodeJS.Timeout | undefined;

  constructor(private readonly sketch: Sketch) {
    this.attributes = new Map(Object.entries(sketch.attributes));
    this.functions = new Map(Object.entries(sketch.functions));
  }

  powerOn(print: Print): void {
    this.powerOff();
    this.print = print;
    for (const [name, { initial }] of this.attributes) this.values.set(name, initial);
    this.say(`200:DEV READY:${this.sketch.name}`);
  }

  powerOff(): void {
    clearTimeout(this.running);
    this.running = this.print = undefined;
    this.line = this.unread = "";
  }

  receive(bytes: string): void {
    for (const byte of bytes) {
      // An overlong line is never ended, not even by a newline.
      if (!this.print || this.line.length > LONGEST_LINE) return;
      if (this.running) this.unread = (this.unread + byte).slice(0, UART_BUFFER);
      else if (byte !== "\n") this.line += byte;
      else this.endLine();
    }
  }

  private endLine(): void {
    const { line } = this;
    this.line = "";
    const answer = this.builtIn(line);
    if (answer) this.say(answer);
    else this.call(line);
  }

  private builtIn(line: string): string | undefined {
    const [command, rest] = splitWord(line);
    if (rest !== undefined) {
      if (command === "get") return this.values.has(rest) ? `200:Found:${this.values.get(rest)}` : NO_ATTRIBUTE;
      if (command === "set") return this.set(...splitWord(rest));
      return command === "help" ? this.help(rest) : undefined;
    }
    if (command === "ping") return "200:OK:pong";
    if (command === "devinfo") return `200:DEV READY:${this.sketch.name}`;
    if (command === "funcs") return `200:FUNCS OK:${[...BUILT_INS.keys(), ...this.functions.keys()]}`;
    if (command === "attrs") return `200:ATTRS OK:${[...this.attributes].map(([name, { type }]) => `${name}:${type}`)}`;
    return command === "help" ? this.help(command) : undefined;
  }

  private help(name: string): string {
    const attribute = this.attributes.get(name);
    if (attribute) return `200:Help found:${attribute.type} - ${attribute.help}`;
    const help = BUILT_INS.get(name) ?? this.functions.get(name);
    return help ? `200:Help found:${name} ${help}` : `404:No help found:${name}`;
  }

  private set(name: string, text: string | undefined): string {
    if (text === undefined) return "400:Fail:no value given";
    const type = this.attributes.get(name)?.type;
    if (!type) return NO_ATTRIBUTE;
    if (type === "bool" && text !== "True" && text !== "False") return "500:Bad Value:-";
    // The AVR's sprintf has no floats, and prints a question mark for one.
    this.values.set(name, { int: int16(text), float: "?", bool: text, str: text }[type]);
    return "200:Success:-";
  }

  private call(line: string): void {
    const [name, argument] = splitWord(line);
    if (this.functions.has(name) && this.calls.push(line) > 100) this.calls.shift();
    const { status, result, afterMs } = this.sketch.call(name, argument, this.values);
    const finish = (): void => {
      const { unread } = this;
      this.running = undefined;
      this.unread = "";
      if (status === 200) this.say(`200:Success:${result || "-"}`);
      if (status === 404) this.say("404:funcname Not Found:-");
      this.receive(unread);
    };
    if (afterMs) this.running = setTimeout(finish, afterMs);
    else finish();
  }

  private say(line: string): void {
    this.print?.(`${line}\r\n`);
  }
}

const NO_ATTRIBUTE = "404:Attribute Not Found:-";

const DRIVE_TIMES: Sketch["attributes"] = {
  drive_forward_time_ms: { type: "int", help: "How long to move forward", initial: "1500" },
  turn_time_ms: { type: "int", help: "How long to turn", initial: "2000" },
};

/** IOT-Kit's test firmware: an attribute and a function of every type. It answers 200 to any unknown line. */
export function testHost(): IotKitFirmware {
  const types = [
    ["int", "integer", "100"],
    ["bool", "boolean", "True"],
    ["str", "string", "hello"],
    ["float", "float", "1.1"],
    ["T", "generic type", "4j2"],
  ];
  const results = new Map(types.map(([type, , result]) => [`no_arg_result_${type}`, result]));
  return new IotKitFirmware({
    name: "testhosttiny",
    attributes: {
      ...DRIVE_TIMES,
      str_id: { type: "str", help: "Sample str attribute", initial: "default" },
      ratio: { type: "float", help: "Sample float attribute", initial: "?" },
      some_flag: { type: "bool", help: "Sample bool attribute", initial: "True" },
    },
    functions: Object.fromEntries([
      ["barecommand", "-> - test, basic command, no arg/result"],
      ...types.map(([type, words]) => [
        `one_arg_${type}`,
        `${type === "T" ? "attr" : "myarg"}:${type} -> - test, one arg, ${words}`,
      ]),
      ...types.map(([type, words]) => [`no_arg_result_${type}`, `-> result:${type} - test, one arg, ${words}`]),
      ["one_arg_int_result_int", "myarg:int -> result:int - test, one arg, one result, both ints"],
    ]),
    call: (name, argument) => ({
      status: 200,
      result: name === "one_arg_int_result_int" ? int16(argument) : results.get(name),
    }),
  });
}

/** A two-wheeled robot. A move answers when it has finished; `beep` fails, in silence, above 5 beeps. */
export function robot(): IotKitFirmware {
  let moves = 0;
  return new IotKitFirmware({
    name: "sumobot",
    attributes: { ...DRIVE_TIMES, lights: { type: "bool", help: "Whether the headlights are on", initial: "False" } },
    functions: {
      forward: "-> - Drives forward for drive_forward_time_ms",
      backward: "-> - Drives backward for drive_forward_time_ms",
      left: "-> - Turns left for turn_time_ms",
      right: "-> - Turns right for turn_time_ms",
      beep: "times:int -> - Beeps 1 to 5 times",
      moves: "-> count:int - Counts the moves made so far",
    },
    call(name, argument, values) {
      if (name === "moves") return { status: 200, result: String(moves) };
      if (name === "beep") {
        const times = Number(int16(argument));
        return times >= 1 && times <= 5 ? { status: 200, afterMs: times * 100 } : { status: 500 };
      }
      const drives = name === "forward" || name === "backward";
      if (!drives && name !== "left" && name !== "right") return { status: 404 };
      moves++;
      return {
        status: 200,
        afterMs: Math.max(0, Number(values.get(drives ? "drive_forward_time_ms" : "turn_time_ms"))),
      };
    },
  });
}
