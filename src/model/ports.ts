import type { Cancel } from "./time";

export type PortState = "identifying" | "ready" | "busy" | "no permission" | "not recognised" | "released";

export interface PortReport {
  readonly path: string;
  readonly state: PortState;
  /** What is going on and, for a problem, the cure. */
  readonly message: string;
  readonly station?: string;
  readonly dialect?: string;
  readonly baudRate?: number;
  readonly simulated?: boolean;
}

/** The serial ports, as faces see them. */
export interface Ports {
  list(): PortReport[];
  /** Switches the board's outputs off and closes its port, given by path or station, until `resume`. */
  release(portOrStation: string): Promise<PortReport>;
  /** Takes a released port back, or tries an unrecognised one again. */
  resume(portOrStation: string): Promise<PortReport>;
  /** Fires with a port's path when its report changes or it disappears. */
  on(event: "changed", listener: (path: string) => void): Cancel;
}

export function isPortProblem({ state }: PortReport): boolean {
  return state === "busy" || state === "no permission" || state === "not recognised";
}
