/** The program on a simulated board. Bytes are Latin-1 strings. */
export interface Firmware {
  readonly baudRate: number;
  /** Starts from its power-on state. */
  powerOn(print: (bytes: string) => void): void;
  receive(bytes: string): void;
  powerOff(): void;
}
