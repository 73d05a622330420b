import { part } from "../dom.js";

const KEY = "earshot.theme";
const THEMES = ["system", "light", "dark"];

export function setUpTheme() {
  let theme = localStorage.getItem(KEY) ?? THEMES[0];
  const apply = () => {
    document.documentElement.dataset.theme = theme;
    part("theme").textContent = `Theme: ${theme}`;
  };
  part("theme").onclick = () => {
    theme = THEMES[(THEMES.indexOf(theme) + 1) % THEMES.length];
    localStorage.setItem(KEY, theme);
    apply();
  };
  apply();
}
