import { useLayoutEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import { isSwitch } from "../../src/model/station";
import type { ComponentView } from "../../src/model/views";
import { useSignal } from "../hub/signal";
import { showMoment, showRough, showValue, titleOf, withUnits } from "../look/words";
import { theme } from "../shell/theme";
import { plotOptions } from "./plot-options";
import type { Columns, Span } from "./series";

interface Props {
  readonly component: ComponentView;
  readonly columns: Columns;
  readonly span: Span;
  onZoom(span: Span): void;
}

function describe([times, values, highs, lows]: Columns, at: number, component: ComponentView): string {
  const [time, value, high, low] = [times[at], values[at], highs[at], lows[at]];
  if (time === undefined || value == null || high == null || low == null) return "";
  const single = showValue(isSwitch(component) ? value > 0 : value);
  const mean = `${withUnits(showRough(value), component)} (${showValue(low)} to ${showValue(high)})`;
  return `${low === high ? withUnits(single, component) : mean} · ${showMoment(time * 1000)}`;
}

export function Plot({ component, columns, span, onZoom }: Props) {
  const host = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  const [pointed, setPointed] = useState<{ index: number; across: number }>();
  useSignal(theme);
  const shade = document.documentElement.dataset.theme;

  useLayoutEffect(() => {
    const element = host.current;
    if (!element) return;
    const made = new uPlot(
      plotOptions(element, isSwitch(component), { zoom: onZoom, point: setPointed }),
      columns,
      element,
    );
    const resizing = new ResizeObserver(() =>
      made.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    resizing.observe(element);
    plot.current = made;
    return () => {
      resizing.disconnect();
      made.destroy();
    };
  }, [shade]);

  useLayoutEffect(() => {
    plot.current?.batch((chart: uPlot) => {
      chart.setData(columns, false);
      chart.setScale("x", { min: span.from / 1000, max: span.to / 1000 });
    });
  }, [shade, columns, span.from, span.to]);

  const tip = pointed && describe(columns, pointed.index, component);
  const across = 100 * (pointed?.across ?? 0);
  return (
    <>
      <div class="plot" ref={host} role="img" aria-label={`Chart of ${titleOf(component)}`} />
      {tip && (
        <p class="tip" style={{ left: `${across}%`, translate: `${-across}%` }}>
          {tip}
        </p>
      )}
    </>
  );
}
