import { Signal } from "../hub/signal";

const THEMES = ["auto", "light", "dark"] as const;
const KEY = "rollcall-theme";
const prefersDark = matchMedia("(prefers-color-scheme: dark)");

export const theme = new Signal<(typeof THEMES)[number]>("auto");

/** Storage throws where the browser blocks it, and then the choice lasts until the page closes. */
function storage(): Storage | undefined {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}

function show(chosen: typeof theme.value): void {
  const automatic = prefersDark.matches ? "dark" : "light";
  document.documentElement.dataset.theme = chosen === "auto" ? automatic : chosen;
  theme.set(chosen);
}

export function followTheme(): void {
  show(THEMES.find((name) => name === storage()?.getItem(KEY)) ?? "auto");
  prefersDark.addEventListener("change", () => show(theme.value));
}

export function nextTheme(): void {
  show(THEMES[THEMES.indexOf(theme.value) + 1] ?? "auto");
  storage()?.setItem(KEY, theme.value);
}
