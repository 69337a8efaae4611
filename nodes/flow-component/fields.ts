import { flowFields } from "../../src/flow/settings";
import { text } from "../../src/settings/fields";

const { kind, componentType, units, model, ...rest } = flowFields;

/** `property` is where in a message the value is. */
export const fields = { kind, componentType, units, model, property: text("payload"), ...rest };
