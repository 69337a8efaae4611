import type { DialogOptions } from "../../shared/editor/dialog";
import type { fields } from "../fields";

export const shown: DialogOptions<typeof fields>["shown"] = {};
