import type { Health } from "../../model/health";
import { waitAtMost } from "../../model/time";
import type { Link, PublishOptions } from "../client/link";
import type { Cargo } from "./cargo";
import { Drain } from "./drain";
import { type Entry, type Fate, Holding } from "./holding";
import type { Terms } from "./stored-queue";

const TICK_MS = 250;
/** What the broker has not acknowledged by then is written, which leaves the disk the last quarter of a second. */
const SAVE_TICKS = 3;
/** After this long with no acknowledgement nothing more is sent live: it would be old on arrival. */
const STALL_TICKS = 20;
const RETRY_TICKS = 8;
const MOST_FLYING = 5000;
const LAST_ACKS_MS = 1000;

export interface LaneParts {
  readonly link: Link;
  readonly health: Health;
  terms(): Terms;
  /** The counts may have changed. */
  onChange(): void;
}

/** One kind of thing on its way to the broker: sent at once where that is possible, and otherwise kept. */
export class Lane<Item, Stored> {
  readonly holding: Holding<Item, Stored>;
  readonly drain: Drain<Item, Stored>;
  private timer: NodeJS.Timeout | undefined;
  private tick = 0;
  private flying = 0;
  private lastAck = 0;
  private lastSave = 0;
  private notBefore = 0;
  private stopped = false;
  private onLanded: (() => void) | undefined;

  constructor(
    private readonly cargo: Cargo<Item, Stored>,
    private readonly parts: LaneParts,
  ) {
    this.holding = new Holding(cargo, parts.terms);
    this.drain = new Drain(parts.link, cargo, this.holding, parts.health, () => {
      this.keepTicking();
      parts.onChange();
    });
  }

  /** Throws the link's `Failure` for what the broker would never take. */
  offer(
    item: Item,
    topic: string,
    payload: string | Buffer,
    options: PublishOptions,
    tell?: (fate: Fate) => void,
  ): void {
    const entry: Entry<Item> = {
      item,
      bytes: this.cargo.weigh(item),
      tick: this.tick,
      state: "flying",
      id: undefined,
      writing: false,
      tell,
      previous: undefined,
      next: undefined,
    };
    if (this.flying === 0) this.lastAck = this.tick;
    if (!this.fly(entry, topic, payload, options)) entry.state = "waiting";
    if (entry.state === "delivered") return;
    this.keepTicking();
    if (this.holding.add(entry) && entry.state === "waiting") this.drain.wake();
  }

  /** Gives the broker a moment to acknowledge, so that little is sent twice, and then keeps the rest. */
  async stop(): Promise<void> {
    this.stopped = true;
    this.drain.stop();
    clearInterval(this.timer);
    const landed = new Promise<void>((resolve) => {
      this.onLanded = resolve;
      if (this.flying === 0) resolve();
    });
    await waitAtMost(LAST_ACKS_MS, Promise.all([landed, this.drain.running]));
    if (await this.holding.save()) return;
    const lost = [...this.holding.entries].length;
    if (lost > 0) this.parts.health.log.warn(`The outbox could not be saved, so ${lost} unsent items are lost.`);
  }

  private fly(entry: Entry<Item>, topic: string, payload: string | Buffer, options: PublishOptions): boolean {
    const stalled = this.flying >= MOST_FLYING || this.tick - this.lastAck > STALL_TICKS;
    if (stalled || (this.cargo.ordered && this.drain.behind)) return false;
    const sent = this.parts.link.publish(topic, payload, options, (delivered) => {
      this.lastAck = this.tick;
      this.holding.settle(entry, delivered);
      if (!delivered) this.drain.wake();
      if (--this.flying > 0) return;
      this.onLanded?.();
      this.restIfIdle();
    });
    if (sent) this.flying++;
    return sent;
  }

  private keepTicking(): void {
    if (!this.timer && !this.stopped) this.timer = setInterval(() => this.onTick(), TICK_MS).unref();
  }

  private onTick(): void {
    this.tick++;
    const { entries, disk } = this.holding;
    const oldest = entries.first;
    // A flow that waits to hear about its message need not wait for a broker that is known to be away.
    const patience = oldest?.tell && !this.parts.link.connected ? 0 : SAVE_TICKS;
    const due = oldest && this.tick - oldest.tick >= patience;
    if (this.tick < this.notBefore) return;
    if (due || (disk.changed && this.tick - this.lastSave >= SAVE_TICKS)) void this.write(Boolean(due));
    else this.restIfIdle();
  }

  /** On a quiet hub, waking up for a tick costs about as much as the reading did. */
  private restIfIdle(): void {
    const { entries, disk } = this.holding;
    if (entries.first || disk.changed || this.flying > 0 || disk.flying.size > 0 || this.tick < this.notBefore) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private async write(withEntries: boolean): Promise<void> {
    this.lastSave = this.tick;
    this.notBefore = Infinity;
    const worked = await (withEntries ? this.holding.save() : this.holding.sync());
    this.notBefore = worked ? 0 : this.tick + RETRY_TICKS;
    this.parts.onChange();
  }
}
