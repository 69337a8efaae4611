// All that the command prints goes through here, so that nothing a device says can act on the terminal.

/** Control characters, line separators, and the marks that turn text around. */
const ACTIVE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** The escapes are JSON's, so a JSON text keeps its meaning. */
export function inert(text: string): string {
  return text.replace(ACTIVE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function print(line: string): void {
  process.stdout.write(`${inert(line)}\n`);
}

export function printJson(document: unknown): void {
  print(JSON.stringify(document));
}

/** For people, so it stays out of a pipe. */
export function note(line: string): void {
  process.stderr.write(`rollcall: ${inert(line)}\n`);
}

const WIDEST_COLUMN = 48;

/** Aligns the columns. A cell that is very wide pushes only its own row out. */
export function printTable(rows: readonly (readonly string[])[], indent = ""): void {
  const shown = rows.map((row) => row.map(inert));
  const widths: number[] = [];
  for (const row of shown) {
    row.forEach(({ length }, at) => {
      widths[at] = Math.max(widths[at] ?? 0, length > WIDEST_COLUMN ? 0 : length);
    });
  }
  for (const row of shown) print((indent + row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join("  ")).trimEnd());
}
