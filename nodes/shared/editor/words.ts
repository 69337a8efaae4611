import { SHARED_WORDS } from "../form";

/** Words that all dialogs share. They are always put on the page as text, so nothing in them needs escaping. */
export function common(key: string, values: object = {}): string {
  return RED._(`${SHARED_WORDS}:common.${key}`, { ...values, interpolation: { escapeValue: false } });
}

/** The node's own words for `key`, or else the shared ones, or nothing. */
export function wordsOf(node: EditorNode, key: string): string | undefined {
  return [node._(key), common(key)].find((words) => !words.endsWith(key));
}
