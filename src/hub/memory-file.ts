import { mkdirSync, readFileSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { replaceFile } from "../io/replace-file";
import { codeOf, messageOf } from "../model/failure";
import type { Health } from "../model/health";
import type { Memory } from "../model/part";
import { isRecord, parseJson } from "../model/values";

const VERSION = 1;
const RETRY_MS = 30_000;

/** The hub's small facts in one JSON file, apart from the database so that they outlive a damaged one. */
export class MemoryFile implements Memory {
  private facts = new Map<string, unknown>();
  private writable = true;
  private dirty = false;
  private writing: Promise<void> = Promise.resolve();
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private readonly health: Health,
  ) {
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.load(readFileSync(path, "utf8"));
    } catch (error) {
      if (codeOf(error) !== "ENOENT") this.leaveAlone(`${path} cannot be read (${messageOf(error)}).`);
    }
  }

  get(key: string): unknown {
    return this.facts.get(key);
  }

  set(key: string, value: unknown): void {
    if (isDeepStrictEqual(this.facts.get(key), value)) return;
    this.facts.set(key, structuredClone(value));
    this.dirty = true;
    void this.flush();
  }

  async close(): Promise<void> {
    await this.flush();
    clearTimeout(this.retry);
  }

  private load(json: string): void {
    const stored = parseJson(json);
    if (!isRecord(stored) || typeof stored.version !== "number" || !isRecord(stored.facts)) {
      const aside = `${this.path}.corrupt-${Date.now()}`;
      renameSync(this.path, aside);
      const message = `${this.path} was damaged and is kept as ${aside}. Boards may have new ids: check your nodes.`;
      this.health.report("memory:damage", { level: "warning", status: "hub file was damaged", message });
      return;
    }
    this.facts = new Map(Object.entries(stored.facts));
    if (stored.version > VERSION) this.leaveAlone(`${this.path} was written by a newer Rollcall. Upgrade again.`);
  }

  private leaveAlone(cause: string): void {
    this.writable = false;
    const message = `${cause} Until then, new identities and settings last only until a restart.`;
    this.health.report("memory", { level: "error", status: "hub file unusable", message });
  }

  private flush(): Promise<void> {
    this.writing = this.writing.then(() => this.write());
    return this.writing;
  }

  private async write(): Promise<void> {
    if (!this.dirty || !this.writable) return;
    this.dirty = false;
    try {
      const json = JSON.stringify({ version: VERSION, facts: Object.fromEntries(this.facts) }, null, 1);
      await replaceFile(this.path, [json]);
      this.health.clear("memory");
    } catch (error) {
      this.dirty = true;
      const message = `${this.path} cannot be written (${codeOf(error)}). Check the disk's space and permissions.`;
      this.health.report("memory", { level: "error", status: "cannot save", message });
      clearTimeout(this.retry);
      this.retry = setTimeout(() => void this.flush(), RETRY_MS).unref();
    }
  }
}
