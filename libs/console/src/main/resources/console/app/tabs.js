import { part } from "../dom.js";

/**
 * Shows the elements whose `data-for` names the selected tab, and hides those of the others.
 * @param {string} listId
 * @param {(tabId: string) => void} onSelect Also called for the first tab, at once.
 */
export function setUpTabs(listId, onSelect) {
  const tabs = [...part(listId).querySelectorAll("button")];

  /** @param {HTMLElement} chosen */
  function select(chosen) {
    for (const tab of tabs) {
      tab.ariaSelected = String(tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      document
        .querySelectorAll(`[data-for="${tab.id}"]`)
        .forEach((panel) => panel.toggleAttribute("hidden", tab !== chosen));
    }
    onSelect(chosen.id);
  }

  tabs.forEach((tab, i) => {
    tab.onclick = () => select(tab);
    tab.onkeydown = ({ key }) => {
      if (key === "ArrowRight" || key === "ArrowLeft") {
        const next = tabs[(i + (key === "ArrowRight" ? 1 : tabs.length - 1)) % tabs.length];
        next.focus();
        select(next);
      }
    };
  });
  select(tabs[0]);
}
