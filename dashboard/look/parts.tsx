import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import type { Condition } from "../../src/model/health";
import { isSwitch } from "../../src/model/station";
import type { ComponentView } from "../../src/model/views";
import { useSignal } from "../hub/signal";
import { clock } from "../hub/state";
import { Emblem, Icon, IconButton, type IconName } from "./icon";
import { showAge, showValue } from "./words";

type Children = { children?: ComponentChildren };

export type Level = Condition["level"] | "quiet";

export function Badge({ level, children }: { level: Level } & Children) {
  return <span class={`badge ${level}`}>{children}</span>;
}

export function Simulated() {
  return <span class="tag">Simulated</span>;
}

export function Age({ time }: { time: number }) {
  return <>{showAge(time, useSignal(clock))}</>;
}

export function Reading({ component }: { component: ComponentView }) {
  const { value, units } = component;
  const text = value === undefined && isSwitch(component) ? "Unknown" : showValue(value);
  return (
    <p class={text.length > 9 ? "reading long" : "reading"}>
      <b>{text}</b> {value !== undefined && units && <span>{units}</span>}
    </p>
  );
}

export function Problem({ children }: Children) {
  return (
    <p class="problem" role="alert">
      <Icon name="alert" />
      <span>{children}</span>
    </p>
  );
}

export function Panel({ title, children }: { title: string } & Children) {
  return (
    <section class="panel" aria-label={title}>
      <h2>{title}</h2>
      {children}
    </section>
  );
}

export function Empty({ icon, title, children }: { icon: IconName; title: string } & Children) {
  return (
    <section class="empty">
      <Emblem name={icon} />
      <h2>{title}</h2>
      {children}
    </section>
  );
}

/** A modal dialog. The browser keeps the focus inside, closes it on Escape, and gives the focus back. */
export function Dialog({ title, onClose, children }: { title: string; onClose(): void } & Children) {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <header>
        <h2 id={id}>{title}</h2>
        <IconButton name="close" label="Close" onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

/** Names with their values, in a `dl` of the class `kind`. */
export function Facts({
  kind,
  facts,
}: {
  kind: "facts" | "statistics";
  facts: readonly [string, ComponentChildren][];
}) {
  return (
    <dl class={kind}>
      {facts.map(([name, fact]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{fact}</dd>
        </div>
      ))}
    </dl>
  );
}
