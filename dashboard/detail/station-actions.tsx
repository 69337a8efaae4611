import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { LIMITS } from "../../src/model/limits";
import type { StationView } from "../../src/model/views";
import { ask, stationPath } from "../hub/api";
import { useTask } from "../hub/use-task";
import { Icon } from "../look/icon";
import { Dialog, Problem } from "../look/parts";

interface ActionProps {
  /** The words on the button that opens the dialog, and on the one that confirms. */
  readonly verb: string;
  readonly title: string;
  readonly icon?: ComponentChildren;
  readonly danger?: boolean;
  readonly children: ComponentChildren;
  act(form: FormData): Promise<unknown>;
}

function Action({ verb, title, icon, danger, children, act }: ActionProps) {
  const [open, setOpen] = useState(false);
  const [task, run, reset] = useTask<void>();
  const close = (): void => {
    setOpen(false);
    reset();
  };
  return (
    <>
      <button type="button" class={danger ? "button danger" : "button"} onClick={() => setOpen(true)}>
        {icon}
        {verb}
      </button>
      {open && (
        <Dialog title={title} onClose={close}>
          <form
            onSubmit={(event) => {
              event.preventDefault();
              run(() => act(new FormData(event.currentTarget)).then(close));
            }}
          >
            {children}
            {task.state === "failed" && <Problem>{task.error}</Problem>}
            <footer>
              <button type="button" class="button" onClick={close}>
                Cancel
              </button>
              <button type="submit" class={danger ? "button primary danger" : "button primary"}>
                {danger ? verb : "Save"}
              </button>
            </footer>
          </form>
        </Dialog>
      )}
    </>
  );
}

export function Rename({ station }: { station: StationView }) {
  const act = (form: FormData) => ask("PATCH", stationPath(station.id), { name: form.get("name") });
  return (
    <Action verb="Rename" title="Rename this station" icon={<Icon name="pencil" />} act={act}>
      <label class="field">
        <span>Name</span>
        <input name="name" defaultValue={station.name} maxLength={LIMITS.nameLength} autocomplete="off" autofocus />
      </label>
      <p>Its id and its topics stay the same. An empty name brings the first one back.</p>
    </Action>
  );
}

export function ChangeExpiry({ station }: { station: StationView }) {
  const act = (form: FormData) =>
    ask("PATCH", stationPath(station.id), { expiry: form.get("expiry") ? Number(form.get("expiry")) : null });
  return (
    <Action verb="Set expiry" title="When is it stale?" icon={<Icon name="clock" />} act={act}>
      <label class="field">
        <span>Seconds of silence</span>
        <input name="expiry" type="number" min="0" step="any" defaultValue={String(station.expiry ?? "")} autofocus />
      </label>
      <p>0 is never. Leave it empty to use the hub's own expiry.</p>
    </Action>
  );
}

export function Forget({ station }: { station: StationView }) {
  const act = async (): Promise<void> => {
    await ask("DELETE", stationPath(station.id));
    location.replace("#/");
  };
  return (
    <Action verb="Forget" title="Forget this station?" danger act={act}>
      <p>
        The hub forgets <b>{station.name}</b> and the name you gave it. If it is heard again, it comes back as new.
      </p>
    </Action>
  );
}
