import { isPassword } from "../../src/settings/credentials";
import type { Field, Fields } from "../../src/settings/fields";

/** Words that every dialog shares live in the hub's catalogue. */
export const SHARED_WORDS = "@rollcall-iot/node-red-rollcall/rollcall-hub";

interface FormModule {
  readonly fields: Fields;
  /** The hub's fields, by tab. */
  readonly sections?: Readonly<Record<string, Fields>>;
}

function control(id: string, key: string, field: Field<unknown>): string {
  switch (field.kind) {
    case "flag":
      return `<input type="checkbox" id="${id}">`;
    case "choice": {
      const options = (field.options ?? []).map((option) => `<option value="${option}"></option>`);
      return `<select id="${id}">${options.join("")}</select>`;
    }
    case "choices":
    case "rows":
      return `<div class="rollcall-${field.kind}" data-field="${key}"></div>${field.secret ? `<input type="hidden" id="${id}">` : ""}`;
    default:
      return `<input type="${isPassword(field) ? "password" : "text"}" id="${id}" autocomplete="off">`;
  }
}

function row(prefix: string, key: string, field: Field<unknown>): string {
  const id = `${prefix}-${key}`;
  const label = `<label for="${id}"></label>`;
  const parts = field.kind === "flag" ? control(id, key, field) + label : label + control(id, key, field);
  return `<div class="form-row rollcall-row rollcall-row-${field.kind}" data-row="${key}">${parts}</div>`;
}

function rows(prefix: string, fields: Fields): string {
  const where = (advanced: boolean): string =>
    Object.entries(fields)
      .filter(([, field]) => Boolean(field.advanced) === advanced)
      .map(([key, field]) => row(prefix, key, field))
      .join("\n");
  const summary = `<summary data-i18n="${SHARED_WORDS}:common.advanced"></summary>`;
  return where(false) + (where(true) && `\n<details class="rollcall-advanced">${summary}\n${where(true)}</details>`);
}

function commonRow(prefix: string, key: "name" | "hub"): string {
  const label = `<label for="${prefix}-${key}" data-i18n="${SHARED_WORDS}:common.${key}"></label>`;
  return `<div class="form-row rollcall-row">${label}<input type="text" id="${prefix}-${key}"></div>`;
}

/** A dialog's HTML, made at build time from the node's fields. Its words come from the node's locale file. */
export function renderForm(type: string, { fields, sections }: FormModule): string {
  const prefix = sections ? "node-config-input" : "node-input";
  const body = sections
    ? [
        `<div class="form-row"><ul id="rollcall-tabs"></ul></div>`,
        ...Object.entries(sections).map(([tab, part]) => `<div data-tab="${tab}">${rows(prefix, part)}</div>`),
      ]
    : [commonRow(prefix, "hub"), rows(prefix, fields)];
  return `<div class="rollcall-form" data-type="${type}">\n${[commonRow(prefix, "name"), ...body].join("\n")}\n</div>`;
}
