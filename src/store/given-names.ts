import type { Memory } from "../model/part";

const KEY = "stationNames";

/** A spare copy of the names that the user gave, outside the database, so that they outlive a damaged one. */
export class GivenNames {
  private readonly names = new Map<string, string>();

  constructor(private readonly memory: Memory) {
    const stored = memory.get(KEY);
    for (const pair of Array.isArray(stored) ? stored : []) {
      if (typeof pair?.[0] === "string" && typeof pair[1] === "string") this.names.set(pair[0], pair[1]);
    }
  }

  get(id: string): string | undefined {
    return this.names.get(id);
  }

  set(id: string, name: string | undefined): void {
    if (this.names.get(id) === name) return;
    if (name === undefined) this.names.delete(id);
    else this.names.set(id, name);
    this.memory.set(KEY, [...this.names]);
  }
}
