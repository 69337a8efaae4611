import { readdir, rename, rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { codeOf, messageOf } from "../model/failure";
import type { Condition } from "../model/health";

export type Trouble = "damaged" | "full" | "newer" | "locked" | "other";

export function troubleOf(error: unknown): Trouble {
  const code = codeOf(error) ?? "";
  if (/^SQLITE_(CORRUPT|NOTADB)/.test(code) || messageOf(error) === "unsupported file format") return "damaged";
  if (["SQLITE_FULL", "ENOSPC", "EDQUOT"].includes(code)) return "full";
  if (code.startsWith("SQLITE_BUSY")) return "locked";
  return code === "NEWER_STORE" ? "newer" : "other";
}

export function conditionOf(path: string, error: unknown): Condition {
  const say = (status: string, cause: string): Condition => ({
    level: "error",
    status,
    message: `${cause} Live readings and commands go on, but nothing new is stored.`,
  });
  switch (troubleOf(error)) {
    case "full":
      return say("disk full", `The disk that holds ${path} is full. Free some space; storing resumes by itself.`);
    case "newer":
      return say("store too new", `${path} is from a newer Rollcall and is left as it is. Upgrade, or move it away.`);
    case "locked":
      return say("store in use", `${path} is in use. Close the other program, or give each hub its own dataDir.`);
    case "damaged":
      return say("store damaged", `${path} is damaged (${messageOf(error)}). A new one is being started.`);
    case "other":
      return say(
        "store failed",
        `${path} cannot be used (${messageOf(error)}). Check the disk and its permissions, or move the file away.`,
      );
  }
}

/** Returns the new name. Only the latest damaged file is kept, or a failing card would fill up with them. */
export async function setAside(path: string): Promise<string> {
  const folder = dirname(path);
  const earlier = (await readdir(folder)).filter((name) => name.startsWith(`${basename(path)}.corrupt-`));
  for (const name of earlier) await rm(join(folder, name), { force: true });
  const aside = `${path}.corrupt-${Date.now()}`;
  // The log goes first: left behind, it would be played into the new file.
  for (const suffix of ["-wal", ""]) {
    await rename(path + suffix, aside + suffix).catch((error) => {
      if (codeOf(error) !== "ENOENT") throw error;
    });
  }
  return aside;
}
