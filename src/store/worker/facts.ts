import type { Database } from "./database";

export type Fact =
  "export_target" | "export_dropped" | `pruned_before_${number}` | `${"queued_readings" | "queued_messages"}_dropped`;

/** Single numbers that belong to the store as a whole. One that was never set is 0. */
export class Facts {
  constructor(private readonly database: Database) {}

  get(name: Fact): number {
    return this.database.number("SELECT value FROM facts WHERE name = ?", name) ?? 0;
  }

  set(name: Fact, value: number): void {
    this.database.run("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, value);
  }

  add(name: Fact, amount: number): void {
    if (amount > 0) this.set(name, this.get(name) + amount);
  }
}
