import { useEffect } from "preact/hooks";
import { ask } from "../hub/api";
import { stations } from "../hub/state";
import { useTask } from "../hub/use-task";
import { Emblem, Icon } from "../look/icon";
import { Dialog, Problem } from "../look/parts";
import { byName, count } from "../look/words";

/** Any program on the broker may answer, so no field is certain. */
type Answer = Readonly<Record<string, unknown>>;

const SHOWN = 200;

function text(field: unknown): string {
  if (Array.isArray(field)) return field.map(text).join(" ");
  return field === undefined || typeof field === "object" ? "" : String(field);
}

/** The components that answered, by station. An answer without a station stands under its own name. */
function byStation(answers: readonly Answer[]): [station: string, components: string[]][] {
  const groups = new Map<string, string[]>();
  for (const { station, component, type, name } of answers) {
    const id = text(station ?? name);
    groups.set(id, [...(groups.get(id) ?? []), text(component ?? type)]);
  }
  return [...groups].sort(([a], [b]) => byName(a, b));
}

function Answers({ answers }: { answers: readonly Answer[] }) {
  if (answers.length === 0) return <p>Nobody answered. Plug in a board, or check the broker under Health.</p>;
  const groups = byStation(answers);
  return (
    <>
      <p role="status">
        {count(answers.length, "component")} answered.
        {groups.length > SHOWN && ` These are the first ${SHOWN} stations.`}
      </p>
      <ul class="rows answers ok">
        {groups.slice(0, SHOWN).map(([id, components]) => (
          <li key={id}>
            <Emblem name="check" />
            <div class="what">
              <h3>{stations.value.get(id)?.value.name ?? id}</h3>
              <p>{components.join(", ")}</p>
            </div>
          </li>
        ))}
      </ul>
    </>
  );
}

export function RollCall({ onClose }: { onClose(): void }) {
  const [task, run] = useTask<Answer[]>();
  useEffect(() => run(() => ask("POST", "api/roll-call")), []);
  return (
    <Dialog title="Roll-call" onClose={onClose}>
      {task.state === "done" && <Answers answers={task.result} />}
      {task.state === "failed" && <Problem>{task.error}</Problem>}
      {task.state === "pending" && (
        <p class="waiting">
          <Icon name="spinner" /> Asking who is there…
        </p>
      )}
    </Dialog>
  );
}
