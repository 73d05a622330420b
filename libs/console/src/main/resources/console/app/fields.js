import { Problem } from "./api.js";

const LITERAL = /^(true|false|-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?|"([^"\\]|\\.)*")$/;

/**
 * Turns lines of `name=value` into a JSON object. As on the command line, a value is a JSON literal
 * if it looks like one, and otherwise a string. Literals stay as typed, so no digit is lost.
 * @param {string} text
 */
export function fieldsAsJson(text) {
  const members = text.split("\n").flatMap((line, i) => {
    if (!line.trim()) return [];
    const at = line.indexOf("=");
    if (at < 1)
      throw new Problem({ status: 400, detail: `line ${i + 1} of the fields is not name=value` });
    const value = line.slice(at + 1).trim();
    return `${JSON.stringify(line.slice(0, at).trim())}:${LITERAL.test(value) ? value : JSON.stringify(value)}`;
  });
  return `{${members.join(",")}}`;
}
