import { commonOptions, type Option, type Subcommand } from "./subcommand";
import { print, printTable } from "./terminal";

const EXIT_CODES = "Exit codes: 0 done, 1 failed, 2 wrong usage, 3 sent but not confirmed, 130 interrupted.";

export function printOverview(subcommands: ReadonlyMap<string, Subcommand>): void {
  for (const line of ["Usage: rollcall <command> [options]", "", "Commands:"]) print(line);
  printTable(
    [...subcommands].map(([name, { summary }]) => [name, summary]),
    "  ",
  );
  for (const line of ["", "rollcall <command> --help shows a command's options.", EXIT_CODES]) print(line);
}

export function printHelp(name: string, { usage, summary, details = [], options }: Subcommand): void {
  const synopsis = ["Usage: rollcall", name, usage, "[options]"].filter(Boolean).join(" ");
  for (const line of [synopsis, "", `${summary}.`, ...details, "", "Options:"]) print(line);
  printTable(Object.entries({ ...options, ...commonOptions }).map(rowOf), "  ");
  for (const line of ["", EXIT_CODES]) print(line);
}

function rowOf([name, { field, help, takes, short, variable }]: [string, Option<unknown>]): string[] {
  const notes = [variable && `or $${variable}`, field.default && `default ${field.default}`].filter(Boolean);
  const spelling = `${short ? `-${short},` : "   "} --${name}${takes ? ` <${takes}>` : ""}`;
  return [spelling, help + (notes.length > 0 ? ` (${notes.join("; ")})` : "")];
}
