import { Events } from "./events";
import { Failure, logTo, quote } from "./failure";
import type { Counter, Health } from "./health";
import type { Registry } from "./registry";
import { type Command, type Component, isSwitch, type Outcome, pathOf } from "./station";
import { coerce, isToggle, parseSwitch } from "./values";

/** A command as it arrives from outside. Without `action`, a function is called and anything else is set. */
export interface Request {
  readonly action?: Command["action"];
  readonly value?: unknown;
}

export interface CommandEvents {
  /** A checked command, just before it is tried. It fires even when the station turns out to be away. */
  requested: { component: Component; command: Command };
}

const LONGEST_INTERVAL_S = 86_400;

/** The one way to command a component: every face comes through here, so all check and count alike. */
export class Commands extends Events<CommandEvents> {
  /** The newest unanswered `set` of each switch, so that two quick toggles cancel out. */
  private readonly underWay = new Map<Component, Command & { action: "set" }>();
  private readonly results: Record<"confirmed" | "sent" | "failed", Counter>;

  constructor(
    private readonly registry: Registry,
    health: Health,
  ) {
    super(logTo(health.log));
    const counter = (result: string): Counter => health.counter("commands_total", "Commands, by result.", { result });
    this.results = { confirmed: counter("confirmed"), sent: counter("sent"), failed: counter("failed") };
  }

  /** Resolves once the device has the command, or rejects with a `Failure`. Nothing is kept for later. */
  async send(component: Component, request: Request): Promise<Outcome> {
    let command: Command | undefined;
    try {
      command = this.check(component, request);
      this.emit("requested", { component, command });
      const driver = this.registry.driverOf(component.station);
      if (!driver) throw away(component);
      if (command.action === "set") this.underWay.set(component, command);
      const outcome = await driver.execute(component, command);
      this.results[outcome.confirmed ? "confirmed" : "sent"].value++;
      return outcome;
    } catch (error) {
      this.results.failed.value++;
      throw error;
    } finally {
      if (this.underWay.get(component) === command) this.underWay.delete(component);
    }
  }

  /** The state that `input` asks of a switch, with `toggle` worked out. */
  switchState(component: Component, input: unknown): boolean {
    const state = parseSwitch(input);
    if (state !== undefined) return state;
    if (!isToggle(input)) {
      const message = `${pathOf(component)} takes true/false, 1/0, on/off or toggle, not ${quote(input)}.`;
      throw new Failure(message, "bad value");
    }
    const now = this.underWay.get(component)?.value ?? component.last?.value;
    if (typeof now === "boolean") return !now;
    throw new Failure(`${pathOf(component)} has reported no state to toggle. Send on or off.`, "state unknown");
  }

  private check(component: Component, { action, value }: Request): Command {
    const { description } = component;
    const { kind, argument } = description;
    const subject = pathOf(component);
    const wanted = action ?? (kind === "function" ? "call" : "set");
    if (wanted === "set" && isSwitch(description)) return { action: wanted, value: this.switchState(component, value) };
    if (wanted === "set" && (kind === "actuator" || kind === "attribute")) {
      return { action: wanted, value: coerce(value, description.valueType ?? "any", subject) };
    }
    if (wanted === "get" && kind === "attribute") return { action: wanted };
    if (wanted === "call" && kind === "function") {
      if (!argument) return { action: wanted };
      return { action: wanted, value: argument.type === "any" ? value : coerce(value, argument.type, subject) };
    }
    if (wanted === "interval") {
      const seconds = Number(coerce(value, "float", `The interval of ${subject}`));
      if (seconds >= 0 && seconds <= LONGEST_INTERVAL_S) return { action: wanted, value: seconds };
      throw new Failure(`An interval is 0 to ${LONGEST_INTERVAL_S} seconds, not ${quote(value)}.`, "bad value");
    }
    throw new Failure(
      `${subject} is ${/^a/.test(kind) ? "an" : "a"} ${kind}: it takes no ${quote(wanted)}.`,
      "refused",
    );
  }
}

function away({ station }: Component): Failure {
  const state = station.description.source === "usb" ? "unplugged" : "offline";
  return new Failure(`${station.name} (${station.id}) is ${state}. The command was not sent.`, state);
}
