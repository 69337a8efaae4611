import type { Cell, Database } from "./database";
import type { Facts } from "./facts";
import { Queue } from "./queue";

export interface StoredMessage {
  readonly topic: string;
  readonly payload: Uint8Array;
  readonly qos: 0 | 1 | 2;
  readonly retain: boolean;
}

const PAGE = { rows: 250, bytes: 256 * 1024 };
const ROW_BYTES = "coalesce(32 + length(topic) + length(payload), 32)";

/** Messages from flows that the broker has not had, whole. */
export class QueuedMessages extends Queue<readonly StoredMessage[], StoredMessage> {
  constructor(database: Database, facts: Facts) {
    super(database, facts, "queued_messages", ROW_BYTES);
  }

  protected select(after: number): [number, StoredMessage][] {
    const from = "queued_messages WHERE id > ? ORDER BY id LIMIT ?";
    const sizes = this.database.rows<[number]>({ columns: [ROW_BYTES], from }, after, PAGE.rows);
    let bytes = 0;
    const fitting = sizes.filter(([size], at) => {
      bytes += size;
      return at === 0 || bytes <= PAGE.bytes;
    });
    const columns = ["id", "qos", "retain", "topic", "payload"];
    return this.database
      .rows<[number, number, number, Cell, Cell]>({ columns, from }, after, fitting.length)
      .map(([id, qos, retain, topic, payload]) => [
        id,
        {
          topic: String(topic),
          payload: payload instanceof Uint8Array ? payload : new Uint8Array(),
          qos: qos === 0 || qos === 2 ? qos : 1,
          retain: retain === 1,
        },
      ]);
  }

  protected insert(added: readonly StoredMessage[], firstId: number, stamp: number): void {
    added.forEach(({ topic, payload, qos, retain }, at) => {
      const insert = "INSERT INTO queued_messages VALUES (?, ?, ?, ?, ?, ?)";
      this.database.run(insert, firstId + at, stamp, qos, Number(retain), topic, Buffer.from(payload));
    });
  }
}
