import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { Signal, useSignal } from "../hub/signal";
import { stations } from "../hub/state";
import { Icon } from "../look/icon";
import { Empty } from "../look/parts";
import { count } from "../look/words";
import { FILTERS, type Filter, planCards } from "./cards";
import { Grid } from "./grid";
import { NothingYet, PortNews } from "./nothing-yet";
import { RollCall } from "./roll-call";

// These outlast the view, so that coming back from a station finds the same list.
const searchText = new Signal("");
const chosenFilter = new Signal<Filter>("All");

function Search() {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== "/" || event.target === input.current) return;
      event.preventDefault();
      input.current?.focus();
    };
    addEventListener("keydown", onKey);
    return () => removeEventListener("keydown", onKey);
  }, []);
  return (
    <label class="search">
      <Icon name="search" />
      <input
        ref={input}
        type="search"
        aria-label="Search"
        placeholder="Search"
        value={useSignal(searchText)}
        onInput={({ currentTarget }) => searchText.set(currentTarget.value)}
      />
      <kbd>/</kbd>
    </label>
  );
}

export function Overview() {
  const all = useSignal(stations);
  const search = useSignal(searchText);
  const filter = useSignal(chosenFilter);
  const [calling, setCalling] = useState(false);
  const cards = useMemo(() => planCards(all.values(), filter, search), [all, filter, search]);
  const tally = (wanted: string): number => [...all.values()].filter(({ value }) => value.presence === wanted).length;
  const counts: Partial<Record<Filter, number>> = { Stale: tally("stale"), Unplugged: tally("offline") };
  const online = tally("online");
  const filters = (Object.keys(FILTERS) as Filter[]).filter((name) => counts[name] !== 0 || name === filter);

  const showAll = (): void => {
    searchText.set("");
    chosenFilter.set("All");
  };

  return (
    <>
      <header class="heading">
        <div>
          <h1>Stations</h1>
          <p>{online > 0 ? `${count(online, "station")} online` : "None online"}</p>
        </div>
        <Search />
        <button type="button" class="button primary" onClick={() => setCalling(true)}>
          <Icon name="waves" />
          Roll-call
        </button>
      </header>
      {all.size > 0 && (
        <fieldset class="chips" aria-label="Show">
          {filters.map((name) => (
            <button type="button" key={name} aria-pressed={name === filter} onClick={() => chosenFilter.set(name)}>
              {name} {name in counts && <small>{counts[name]}</small>}
            </button>
          ))}
        </fieldset>
      )}
      <PortNews />
      <Grid cards={cards} />
      {cards.length === 0 && filter === "All" && !search && <NothingYet />}
      {cards.length === 0 && (filter !== "All" || search) && (
        <Empty icon="search" title="Nothing matches">
          <p>Search looks at names, ids, types, models and ports.</p>
          <button type="button" class="button" onClick={showAll}>
            Show all
          </button>
        </Empty>
      )}
      {calling && <RollCall onClose={() => setCalling(false)} />}
    </>
  );
}
