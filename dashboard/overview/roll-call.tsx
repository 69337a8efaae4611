import { useEffect } from "preact/hooks";
import { ask } from "../hub/api";
import { stations } from "../hub/state";
import { useTask } from "../hub/use-task";
import { Icon } from "../look/icon";
import { Dialog, Problem } from "../look/parts";
import { count } from "../look/words";

/** Any program on the broker may answer, so no field is certain. */
type Answer = Readonly<Record<string, unknown>>;

const SHOWN = 200;

function text(field: unknown): string {
  if (Array.isArray(field)) return field.map(text).join(" ");
  return field === undefined || typeof field === "object" ? "" : String(field);
}

function Answers({ answers }: { answers: readonly Answer[] }) {
  if (answers.length === 0) return <p>Nobody answered. Plug in a board, or check the broker under Health.</p>;
  return (
    <>
      <p role="status">
        {count(answers.length, "component")} answered.{answers.length > SHOWN && ` These are the first ${SHOWN}.`}
      </p>
      <div class="scrolls">
        <table>
          <thead>
            <tr>
              <th>Station</th>
              <th>Component</th>
              <th>Model</th>
            </tr>
          </thead>
          <tbody>
            {answers.slice(0, SHOWN).map(({ station, component, name, model }) => (
              <tr key={`${text(name)} ${text(station)} ${text(component)}`}>
                <td>{stations.value.get(text(station))?.value.name ?? text(station)}</td>
                <td>{text(component ?? name)}</td>
                <td>{text(model)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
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
