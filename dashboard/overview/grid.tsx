import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { Card } from "./card";
import type { CardPlan } from "./cards";

/** Rows drawn beyond each edge of the screen, so that scrolling and the Tab key always find a card. */
const SPARE_ROWS = 2;

let lastScroll = 0;

/** Scrolling redraws the grid, but not the cards that stay in it. */
function Slot({ live, component }: Omit<CardPlan, "key">) {
  return useMemo(() => <Card live={live} component={component} />, [live, component]);
}

/** Draws only the rows that are on or near the screen. The style sheet decides how many columns there are. */
export function Grid({ cards }: { cards: readonly CardPlan[] }) {
  const list = useRef<HTMLUListElement>(null);
  const [view, setView] = useState({ columns: 0, pitch: 0, first: 0, rows: 0 });

  const measure = (): void => {
    if (!list.current) return;
    const style = getComputedStyle(list.current);
    const pitch = Number.parseFloat(style.gridAutoRows) + Number.parseFloat(style.rowGap);
    const next = {
      columns: style.gridTemplateColumns.split(" ").length,
      pitch,
      first: Math.max(0, Math.floor(-list.current.getBoundingClientRect().top / pitch) - SPARE_ROWS),
      rows: Math.ceil(innerHeight / pitch) + 2 * SPARE_ROWS,
    };
    setView((before) => (JSON.stringify(before) === JSON.stringify(next) ? before : next));
  };

  useLayoutEffect(measure, [cards]);

  const measured = view.columns > 0;
  useLayoutEffect(() => {
    if (!measured) return;
    // Coming back from a station's page, the list is where it was left.
    scrollTo(0, lastScroll);
    const listening = new AbortController();
    for (const name of ["scroll", "resize"]) addEventListener(name, measure, { signal: listening.signal });
    addEventListener("scroll", () => (lastScroll = scrollY), { signal: listening.signal });
    return () => listening.abort();
  }, [measured]);

  const { columns, pitch, rows } = view;
  const allRows = Math.ceil(cards.length / (columns || 1));
  const first = Math.min(view.first, Math.max(0, allRows - rows));
  const style = { paddingTop: first * pitch, height: allRows * pitch };
  return (
    <ul class="grid" ref={list} style={style} aria-label="Cards">
      {cards.slice(first * columns, (first + rows) * columns).map(({ key, ...plan }) => (
        <Slot key={key} {...plan} />
      ))}
    </ul>
  );
}
