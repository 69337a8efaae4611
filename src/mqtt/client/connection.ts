import { Events } from "../../model/events";
import { logTo, messageOf, quote, statusOf } from "../../model/failure";
import type { Condition } from "../../model/health";
import { after, type Cancel, pause } from "../../model/time";
import { retryDelay } from "./back-off";
import { checkTopic } from "./checked-topic";
import { DropWatch, SETTLED_MS } from "./drop-watch";
import type { Link, Message, PublishOptions, Qos } from "./link";
import type { Client, OnSettled, Reporter, Route, Session } from "./session";
import type { RetrySettings } from "./settings";
import { Subscriptions } from "./subscriptions";

export interface Plan {
  /** Tried in this order, from the first, on every attempt. */
  readonly routes: readonly Route[];
  readonly client: Client;
  /** Asked before each wait, so a change needs no new connection. */
  retry(): RetrySettings;
}

interface Run {
  readonly plan: Plan;
  readonly stop: AbortController;
  readonly drops: DropWatch;
}

const CONNECTING: Condition = { level: "busy", status: "connecting", message: "Connecting to the broker." };

/**
 * A lasting connection to a broker: it fails over, backs off and subscribes again by itself, and needs no hub.
 *
 *     const connection = new Connection(health);
 *     connection.open({ routes: remoteRoutes(settings), client: { id }, retry: () => settings });
 */
export class Connection extends Events<{ up: undefined; down: undefined; condition: Condition }> implements Link {
  condition = CONNECTING;
  private readonly subscriptions: Subscriptions;
  private run: Run | undefined;
  private finished: Promise<void> = Promise.resolve();
  private current: { readonly session: Session; readonly route: Route; ready: boolean } | undefined;

  constructor(private readonly reporter: Reporter) {
    super(logTo(reporter.log));
    this.subscriptions = new Subscriptions(reporter, () => this.reportConnected());
  }

  get connected(): boolean {
    return this.current?.ready === true && this.current.session.open;
  }

  get version(): Session["version"] | undefined {
    return this.current?.session.version;
  }

  /** Connects in the background. A broker that was in use before is left with the will. */
  open(plan: Plan): void {
    void this.leave();
    const run = { plan, stop: new AbortController(), drops: new DropWatch(plan.client) };
    this.run = run;
    this.report(CONNECTING);
    this.finished = this.finished.then(() => this.keepConnected(run));
  }

  /** Ends within two seconds, and without the will where all that was sent is acknowledged. */
  close(): Promise<void> {
    this.run?.stop.abort();
    this.run = undefined;
    return this.finished;
  }

  /** Closes, after publishing the will itself: a broker sends none after a clean end. */
  leave(): Promise<void> {
    const will = this.run?.plan.client.will;
    if (will) this.current?.session.publish(checkTopic(will.topic), will.payload, { qos: 1, retain: true });
    return this.close();
  }

  publish(topic: string, payload: string | Buffer, options: PublishOptions, onSettled?: OnSettled): boolean {
    const checked = checkTopic(topic);
    this.run?.drops.check(topic, payload);
    return this.current?.ready === true && this.current.session.publish(checked, payload, options, onSettled);
  }

  subscribe(filter: string, qos: Qos, listener: (message: Message) => void): Cancel {
    return this.subscriptions.add(filter, qos, listener);
  }

  /** Whether the broker has refused a subscription to `filter`. */
  refuses(filter: string): boolean {
    return this.subscriptions.refused.has(filter);
  }

  private async keepConnected(run: Run): Promise<void> {
    const { signal } = run.stop;
    for (let waits = 0; !signal.aborted; waits++) {
      if (await this.tryEachRoute(run)) waits = 0;
      await pause(retryDelay(run.plan.retry(), waits), signal);
    }
  }

  /** Resolves with true once a connection was made and has ended. */
  private async tryEachRoute(run: Run): Promise<boolean> {
    const { signal } = run.stop;
    const receive = (message: Message): void => this.subscriptions.dispatch(message);
    const failures: unknown[] = [];
    for (const route of run.plan.routes) {
      const call = { client: run.drops.client, cautious: run.drops.cautious, reporter: this.reporter, signal, receive };
      const session = await route.dial(call).catch((error) => void failures.push(error));
      if (session) await this.use(session, route, run);
      if (session || signal.aborted) return true;
    }
    run.drops.reset();
    // A server that is merely down says less than one that refuses the login.
    const telling = failures.find((failure) => statusOf(failure) !== "connection refused") ?? failures[0];
    const message = `${failures.map(messageOf).join(" ")} Trying again.`;
    this.report({ level: "error", status: statusOf(telling), message });
    return false;
  }

  private async use(session: Session, route: Route, { stop, drops }: Run): Promise<void> {
    const current = { session, route, ready: false };
    this.current = current;
    const close = (): void => void session.close();
    if (stop.signal.aborted) close();
    stop.signal.addEventListener("abort", close);
    const cancelSettling = after(SETTLED_MS, () => {
      drops.reset();
      this.reportConnected();
    });

    await this.subscriptions.attach(session);
    current.ready = session.open;
    this.reportConnected();
    if (current.ready) this.emit("up", undefined);
    const cause = await session.ended;

    cancelSettling();
    stop.signal.removeEventListener("abort", close);
    this.current = undefined;
    if (cause && !stop.signal.aborted) {
      if (cause.status !== "no answer") drops.dropped(route.name, session.suspect);
      const message = `${cause.message} Connecting again.`;
      this.report(drops.warning ?? { level: "warning", status: cause.status, message });
    }
    if (current.ready) this.emit("down", undefined);
  }

  private reportConnected(): void {
    if (!this.current || !this.connected) return;
    const { route, session } = this.current;
    const refused = [...this.subscriptions.refused].map(quote).join(", ");
    if (this.run?.drops.warning) {
      this.report(this.run.drops.warning);
    } else if (refused) {
      const message = `The broker ${route.name} refused a subscription to ${refused}. Check this login's rights there.`;
      this.report({ level: "warning", status: "subscription refused", message });
    } else {
      const version = session.version === "in-process" ? "" : ` with MQTT ${session.version}`;
      this.report({ level: "ok", status: "connected", message: `Connected to ${route.name}${version}.` });
    }
  }

  private report(condition: Condition): void {
    this.condition = condition;
    this.emit("condition", condition);
  }
}
