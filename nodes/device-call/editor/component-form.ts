import { messageOf } from "../../../src/model/failure";
import type { Parameter } from "../../../src/model/station";
import { coerce, parseSwitch } from "../../../src/model/values";
import type { ComponentView } from "../../../src/model/views";
import { type Action, actionsOf } from "../fields";

/** What the action takes from the dialog or the message. */
function parameterOf(component: ComponentView, action: string, words: string): Parameter | undefined {
  if (component.kind === "function") return component.argument;
  return action === "get" ? undefined : { name: words, type: component.valueType ?? "any" };
}

function signatureOf({ id, kind, valueType, argument, result }: ComponentView): string {
  if (kind !== "function") return `${id}: ${valueType ?? "any"}`;
  return `${id}(${argument ? `${argument.name}: ${argument.type}` : ""})${result ? ` → ${result.type}` : ""}`;
}

function problemWith(value: string, parameter: Parameter | undefined): string {
  // An environment variable is known only to the runtime.
  if (!parameter || value === "" || /^\$\{.+\}$/.test(value)) return "";
  try {
    coerce(value, parameter.type, parameter.name);
    return "";
  } catch (error) {
    return messageOf(error);
  }
}

/** Fits the action and value rows to the description of the chosen component. A device's words stay text. */
export class ComponentForm {
  private component: ComponentView | undefined;
  private readonly action = $<HTMLSelectElement>("#node-input-action");
  private readonly value = $("#node-input-value");
  private readonly about = $('<div class="rollcall-hint" id="rollcall-about" style="overflow-wrap: anywhere">');
  private readonly truth = $('<select id="node-input-value-list">');
  private readonly problem = $('<div class="rollcall-problem" role="alert">');

  constructor(private readonly node: EditorNode) {
    $('[data-row="component"]').append(this.about);
    this.truth.append(new Option(node._("placeholder.value"), ""), new Option("true"), new Option("false"));
    this.truth.on("input change", () => this.value.val(this.truth.val() ?? "")).insertAfter(this.value);
    this.value.parent().append(this.problem);
    this.value.closest(".rollcall-form").on("input change", () => this.render());
    this.render();
  }

  /** Without exactly one component, as when its board is unplugged, the form stays general and keeps its values. */
  show(components: readonly ComponentView[]): void {
    const [only] = components.length === 1 ? components : [];
    const before = this.component;
    this.component = only;
    if (only && !this.fits(String(this.action.val()))) this.action.val("auto");
    // A value typed for one component would turn the next one's get into a set.
    if (before && only && before.id !== only.id) this.value.val("");
    this.render();
  }

  private fits(action: string): boolean {
    return !this.component || action === "auto" || actionsOf(this.component).includes(action as Action);
  }

  private render(): void {
    const { component, node } = this;
    const action = String(this.action.val());
    const value = String(this.value.val()).trim();
    const label = node._("label.value");
    const parameter = component && parameterOf(component, action, label);
    this.about.empty();
    if (component) this.about.append($("<b>").text(signatureOf(component)), $("<div>").text(component.help ?? ""));
    for (const option of this.action.find("option")) option.hidden = option.disabled = !this.fits(option.value);
    this.action.parent().toggle(!component || actionsOf(component).length > 1);

    const isListed = parameter?.type === "bool" && (value === "" || parseSwitch(value) !== undefined);
    const row = this.value.toggle(!isListed).parent();
    this.truth.toggle(isListed).val(String(parseSwitch(value) ?? ""));
    row.toggle(component ? parameter !== undefined : action !== "get");
    row
      .children("label")
      .text(parameter ? `${parameter.name} (${node._(`type.${parameter.type}`)})` : label)
      .attr("for", (isListed ? this.truth : this.value).attr("id") ?? "");
    const problem = problemWith(value, parameter);
    this.problem.text(problem);
    this.value.toggleClass("input-error", problem !== "");
  }
}
