/** How the console puts things that several of its panels show. */
/** @import { Problem } from "./api.js" */
/** @import { Fields, Payload } from "./types.js" */
import { clip, count, el } from "../dom.js";

const MOST_CHIPS = 12;
const PAYLOAD_CHARACTERS = 600;

/**
 * @param {Problem} problem
 * @param {string} need What a caller who was forbidden lacks.
 */
export const explain = ({ status, message }, need) =>
  status === 403 ? `${need}: ${message}.` : `${message[0].toUpperCase()}${message.slice(1)}.`;

/** @param {string[]} texts */
export function chips(texts) {
  const more = texts.length > MOST_CHIPS ? `and ${texts.length - MOST_CHIPS} more` : "";
  const shown = texts
    .slice(0, MOST_CHIPS)
    .map((text) => el("code", { class: "chip" }, clip(text, 120)));
  return el("span", {}, ...shown, more);
}

/** @param {Fields} fields */
export const fieldChips = (fields) =>
  chips(
    Object.entries(fields).map(
      ([name, value]) => `${name}=${typeof value === "string" ? JSON.stringify(value) : value}`,
    ),
  );

/** @param {Payload} payload */
export const payloadOf = ({ text = "", base64 }) =>
  base64 === undefined
    ? el("code", {}, clip(text, PAYLOAD_CHARACTERS))
    : el("span", { class: "soft" }, `${count(atob(base64).length, "byte")} of binary data`);

/** @param {{ complete: boolean, unreachable: string[] }} reply */
export const shortfall = ({ complete, unreachable }) =>
  complete ? "" : `${clip(unreachable.join(", "), 120) || "some peers"} could not be asked`;
