import { isSwitch } from "../../src/model/station";
import type { ComponentView, StationView } from "../../src/model/views";
import { Camera } from "../controls/camera";
import { CommandForm, cameraFieldsOf } from "../controls/command-form";
import { Switch } from "../controls/switch";
import { useSignal } from "../hub/signal";
import { type LiveStation, stations } from "../hub/state";
import { Emblem, Icon } from "../look/icon";
import { lookOf, PLAIN, tint } from "../look/looks";
import { Age, Badge, Empty, Panel, Simulated } from "../look/parts";
import { presenceOf, showValue, titleOf, withUnits } from "../look/words";
import { linkTo } from "../shell/route";
import { About } from "./about";
import { Chart } from "./chart";
import { Rename } from "./station-actions";

const PRESENCE_LEVELS = { online: "ok", stale: "warning", offline: "quiet" } as const;

type Props = { station: StationView; component: ComponentView };

function current(component: ComponentView): string {
  return component.value === undefined ? "" : withUnits(showValue(component.value), component);
}

function Tab({ station, component, chosen }: Props & { chosen: boolean }) {
  const look = lookOf(component);
  return (
    <a style={tint(look)} href={linkTo(station.id, component.id)} aria-current={chosen || undefined}>
      <Icon name={look.icon} />
      <span>{titleOf(component)}</span>
      <b>{current(component)}</b>
    </a>
  );
}

function Control({ station, component }: Props) {
  const look = lookOf(component);
  // The rest of a camera's help spells out the JSON that its form stands in for.
  const help = cameraFieldsOf(station, component) ? component.help?.replace(/\. .*/, ".") : component.help;
  const Input = isSwitch(component) ? Switch : CommandForm;
  return (
    <li style={tint(look)}>
      <Emblem name={look.icon} />
      <div class="what">
        <h3>
          {titleOf(component)} <b>{current(component)}</b>
        </h3>
        {help && <p>{help}</p>}
      </div>
      <Input station={station} component={component} />
    </li>
  );
}

function StationPage({ live, chosen }: { live: LiveStation; chosen: string | undefined }) {
  const station = useSignal(live);
  const viewable = station.components.filter(({ kind }) => kind !== "function");
  const shown = viewable.find(({ id }) => id === chosen) ?? viewable.find(({ kind }) => kind !== "attribute");
  const controls = station.components.filter(({ direction }) => direction === "out");
  const Main = shown?.kind === "camera" ? Camera : Chart;
  return (
    <>
      <header class="heading">
        <div>
          <h1>{station.name}</h1>
          <p class="labels">
            <Badge level={PRESENCE_LEVELS[station.presence]}>{presenceOf(station)}</Badge>
            {station.simulated && <Simulated />}
            {station.presence !== "online" && (
              <span>
                Last heard <Age time={station.lastHeard} />
              </span>
            )}
          </p>
        </div>
        <Rename station={station} />
      </header>
      {viewable.length > (shown ? 1 : 0) && (
        <nav class="tabs" aria-label="Components">
          {viewable.map((component) => (
            <Tab key={component.id} station={station} component={component} chosen={component === shown} />
          ))}
        </nav>
      )}
      <div class="columns">
        <div style={tint(shown ? lookOf(shown) : PLAIN)}>
          {shown && <Main key={shown.id} station={station} component={shown} />}
          {controls.length > 0 && (
            <Panel title="Controls">
              <ul class="rows">
                {controls.map((component) => (
                  <Control key={component.id} station={station} component={component} />
                ))}
              </ul>
            </Panel>
          )}
        </div>
        <About station={station} />
      </div>
    </>
  );
}

export function Detail({ id, chosen }: { id: string; chosen: string | undefined }) {
  const live = useSignal(stations).get(id);
  return (
    <>
      <a class="back" href="#/">
        <Icon name="left" />
        All stations
      </a>
      {live ? (
        <StationPage live={live} chosen={chosen} />
      ) : (
        <Empty icon="search" title="No such station">
          <p>The hub knows no station with the id “{id}”. It may have been forgotten.</p>
        </Empty>
      )}
    </>
  );
}
