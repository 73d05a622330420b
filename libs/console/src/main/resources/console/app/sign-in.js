/** Asks for a bearer token, and keeps it for as long as the tab is open. */
import { byId, input, part } from "../dom.js";

const KEY = "earshot.token";
const dialog = byId("sign-in", HTMLDialogElement);

export const token = () => sessionStorage.getItem(KEY);

/**
 * @param {string | null} refused The token that was sent. The user may have given another since.
 * @param {string} reason
 */
export function askForToken(refused, reason) {
  if (!dialog.open && refused === token()) {
    part("sign-in-problem").textContent = token() ? reason : "";
    sessionStorage.removeItem(KEY);
    dialog.showModal();
  }
}

/** @param {() => void} onSignIn */
export function setUpSignIn(onSignIn) {
  part("sign-out").hidden = !token();
  part("sign-out").onclick = () => {
    sessionStorage.removeItem(KEY);
    location.reload();
  };
  // Nothing works without a token, so Escape does not dismiss the question.
  dialog.onclose = () => token() ?? dialog.showModal();
  part("sign-in-form").onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.setItem(KEY, input("token").value.trim());
    input("token").value = "";
    part("sign-out").hidden = false;
    dialog.close();
    onSignIn();
  };
}
