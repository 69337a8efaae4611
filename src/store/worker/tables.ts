import { Buckets } from "./buckets";
import type { Database } from "./database";
import { ExportLog } from "./export-log";
import { Facts } from "./facts";
import { QueuedMessages } from "./queued-messages";
import { QueuedReadings } from "./queued-readings";
import { Readings } from "./readings";
import { Series } from "./series";

/** The tables of an open database. Some remember what they wrote, so a rollback calls for a new set. */
export class Tables {
  readonly facts: Facts;
  readonly series: Series;
  readonly buckets: Buckets;
  readonly exportLog: ExportLog;
  readonly readings: Readings;
  readonly queuedReadings: QueuedReadings;
  readonly queuedMessages: QueuedMessages;

  constructor(readonly database: Database) {
    this.facts = new Facts(database);
    this.series = new Series(database);
    this.buckets = new Buckets(database);
    this.exportLog = new ExportLog(database, this.facts);
    this.readings = new Readings(database, this.buckets, this.exportLog);
    this.queuedReadings = new QueuedReadings(database, this.facts, this.series, this.readings);
    this.queuedMessages = new QueuedMessages(database, this.facts);
  }
}
