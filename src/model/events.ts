import type { Cancel } from "./time";

type Listener<Event> = (event: Event) => void;

/** A typed event bus on which a listener's failure is its own: it reaches `onError`, never the sender. */
export class Events<Map> {
  // Each list is replaced, never edited, so a listener may unsubscribe during an emit.
  private readonly listeners: { [Name in keyof Map]?: readonly Listener<Map[Name]>[] } = {};

  constructor(private readonly onError: (error: unknown) => void) {}

  on<Name extends keyof Map>(name: Name, listener: Listener<Map[Name]>): Cancel {
    this.listeners[name] = [...(this.listeners[name] ?? []), listener];
    return () => {
      this.listeners[name] = this.listeners[name]?.filter((other) => other !== listener);
    };
  }

  protected emit<Name extends keyof Map>(name: Name, event: Map[Name]): void {
    const listeners = this.listeners[name];
    if (!listeners) return;
    for (const listener of listeners) {
      try {
        listener(event);
      } catch (error) {
        this.onError(error);
      }
    }
  }
}
