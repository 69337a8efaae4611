import { isSwitch } from "../../src/model/station";
import type { ComponentView, StationView } from "../../src/model/views";
import { Camera } from "../controls/camera";
import { Switch } from "../controls/switch";
import { useSignal } from "../hub/signal";
import { componentOf } from "../hub/state";
import { Emblem, Icon } from "../look/icon";
import { CONTROLS, lookOf, tint } from "../look/looks";
import { Age, Reading } from "../look/parts";
import { count, presenceOf, titleOf } from "../look/words";
import { linkTo } from "../shell/route";
import type { CardPlan } from "./cards";
import { Sparkline } from "./sparkline";

function Contents({ components }: StationView) {
  const kinds = [...new Set(components.map(({ kind }) => kind))];
  const counts = kinds.map((kind) => count(components.filter((each) => each.kind === kind).length, kind));
  return (
    <div class="contents">
      <p>{counts.join(", ") || "No components yet"}</p>
      <ul>
        {components.slice(0, 6).map((component) => (
          <li key={component.id}>{titleOf(component)}</li>
        ))}
      </ul>
    </div>
  );
}

function Body({ station, component }: { station: StationView; component: ComponentView }) {
  if (component.kind === "camera") return <Camera station={station} component={component} />;
  const charted = component.value === undefined || typeof component.value === "number";
  return (
    <>
      <Reading component={component} />
      {isSwitch(component) ? (
        <Switch station={station} component={component} />
      ) : (
        charted && <Sparkline station={station.id} component={component} />
      )}
    </>
  );
}

export function Card({ live, component: id }: Omit<CardPlan, "key">) {
  const station = useSignal(live);
  const component = componentOf(station, id);
  const gone = station.presence === "offline";
  const look = component ? lookOf(component) : gone ? ({ ...CONTROLS, icon: "plug" } as const) : CONTROLS;
  const title = component ? titleOf(component) : station.name;
  const about = component ? station.name : gone ? presenceOf(station) : "Controls";
  const subtitle = station.simulated && !/^simulated/i.test(station.name) ? `Simulated · ${about}` : about;
  const on = component && isSwitch(component) && component.value === true;
  const waits = component?.kind === "sensor" && component.value === undefined;
  return (
    <li class={`card ${station.presence} ${on ? "on" : ""}`} style={tint(look)}>
      <a href={linkTo(station.id, id)} title={`${title}, ${subtitle}`}>
        <Emblem name={look.icon} />
        <span>
          <h2>{title}</h2>
          <small>{subtitle}</small>
        </span>
      </a>
      {component ? <Body station={station} component={component} /> : <Contents {...station} />}
      <footer>
        {station.presence !== "online" && (
          <span class="heard">
            <Icon name="clock" />
            Last heard <Age time={station.lastHeard} />
          </span>
        )}
        {station.presence === "online" && waits && <span>Waiting for a reading</span>}
      </footer>
    </li>
  );
}
