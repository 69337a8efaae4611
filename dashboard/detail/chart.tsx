import { useMemo, useState } from "preact/hooks";
import type { HistoryPoint } from "../../src/model/history";
import { isSwitch } from "../../src/model/station";
import type { ComponentView, StationView } from "../../src/model/views";
import { address } from "../hub/api";
import { useSignal } from "../hub/signal";
import { clock, hubNow } from "../hub/state";
import { Icon, IconButton } from "../look/icon";
import { Facts, Problem, Reading } from "../look/parts";
import { showMoment, showRough, showSpan, showValue, titleOf, withUnits } from "../look/words";
import { Plot } from "./plot";
import { columnsOf, statisticsOf } from "./series";
import { type Range, spanOf, usePoints } from "./use-points";

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const RANGES = { "5 min": 5 * MINUTE, "1 h": HOUR, "24 h": DAY, "7 d": 7 * DAY, "30 d": 30 * DAY, "1 y": 365 * DAY };
const [SHORTEST, LONGEST] = [2000, 730 * DAY];
const LISTED = 100;

/** For values that no line can show. */
function Log({ points }: { points: readonly HistoryPoint[] }) {
  return (
    <div class="scrolls">
      <table>
        <tbody>
          {points
            .slice(-LISTED)
            .reverse()
            .map(({ time, value }) => (
              <tr key={time}>
                <th>{showMoment(time)}</th>
                <td>{showValue(value)}</td>
              </tr>
            ))}
        </tbody>
      </table>
    </div>
  );
}

export function Chart({ station, component }: { station: StationView; component: ComponentView }) {
  const target = { station: station.id, component: component.id };
  const age = hubNow() - (component.time ?? station.lastHeard);
  // The shortest range that has something to show.
  const [preset, setPreset] = useState(Object.values(RANGES).find((length) => length > 2 * age) ?? DAY);
  const [range, setRange] = useState<Range>(preset);
  const { points, loaded, step, error } = usePoints(target, component, range);
  const now = Math.max(useSignal(clock), component.time ?? 0);
  const span = spanOf(range, now);
  const heldUntil = isSwitch(component) ? (station.presence === "online" ? now : station.lastHeard) : undefined;
  const columns = useMemo(() => columnsOf(points, heldUntil), [points, heldUntil]);
  const inside = points.filter(({ time }) => time + (step ?? 0) * 1000 >= span.from && time <= span.to);
  const statistics = Object.entries(isSwitch(component) ? {} : statisticsOf(inside)).map(
    ([name, value]): [string, string] => [
      name,
      withUnits(name === "Mean" ? showRough(value) : showValue(value), component),
    ],
  );
  const latest = component.value ?? points.at(-1)?.value;
  const listed = typeof latest === "string" || typeof latest === "object";

  /** A range that reaches the present goes on following it. */
  const move = (scale: number, shift: number): void => {
    const length = Math.min(LONGEST, Math.max(SHORTEST, (span.to - span.from) * scale));
    const to = (span.from + span.to + length) / 2 + shift * length;
    setRange(to >= now || (typeof range === "number" && shift === 0) ? length : { from: to - length, to });
  };

  const choose = (length: number): void => {
    setPreset(length);
    setRange(length);
  };

  const csv = {
    ...target,
    from: Math.round(span.from),
    to: Math.round(span.to),
    step: span.to - span.from > DAY ? "auto" : "raw",
  };
  return (
    <section class="panel chart" aria-label={`History of ${titleOf(component)}`}>
      <header>
        <div>
          <h2>{titleOf(component)}</h2>
          <Reading component={component} />
        </div>
        <Facts kind="statistics" facts={statistics} />
      </header>
      <div class={isSwitch(component) ? "canvas low" : "canvas"}>
        {listed ? (
          <Log points={inside} />
        ) : (
          <Plot component={component} columns={columns} span={span} onZoom={setRange} />
        )}
        {loaded && inside.length === 0 && heldUntil === undefined && <p class="blank">No readings in this range.</p>}
      </div>
      {error && <Problem>{error}</Problem>}
      <footer>
        <fieldset class="segments" aria-label="Range">
          {Object.entries(RANGES).map(([name, length]) => (
            <button type="button" key={name} aria-pressed={range === length} onClick={() => choose(length)}>
              {name}
            </button>
          ))}
        </fieldset>
        <span class="zoom">
          <IconButton name="left" label="Earlier" onClick={() => move(1, -0.5)} />
          <IconButton name="minus" label="Zoom out" onClick={() => move(2, 0)} />
          <IconButton name="plus" label="Zoom in" onClick={() => move(0.5, 0)} />
          <IconButton name="right" label="Later" onClick={() => move(1, 0.5)} />
        </span>
        {range !== preset && (
          <button type="button" class="button" onClick={() => setRange(preset)}>
            Reset zoom
          </button>
        )}
        <small>{step ? `Mean and range for each ${showSpan(step)}` : ""}</small>
        <a class="button" href={address("api/data.csv", csv)} download>
          <Icon name="download" />
          CSV
        </a>
      </footer>
    </section>
  );
}
