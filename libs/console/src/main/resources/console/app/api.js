/** Calls the HTTP API of the peer that served this page. */
import { askForToken, token } from "./sign-in.js";

/** @typedef {Record<string, string> | string[][]} Query */
/** @typedef {{ query?: Query, body?: string, signal: AbortSignal }} Call */

/** A refusal, or with status 0 the lack of an answer. */
export class Problem extends Error {
  /** @param {{ status: number, detail: string }} problem */
  constructor({ status, detail }) {
    super(detail);
    this.status = status;
  }

  /** Whether the same request can only be refused again. */
  get isFinal() {
    return [400, 401, 403, 413].includes(this.status);
  }
}

/**
 * Anything else that was thrown is a fault of the console's own, and is thrown on.
 * @param {unknown} failure
 */
export function problemOf(failure) {
  if (failure instanceof Problem) return failure;
  throw failure;
}

/** Longer than any call waits on the peer, and than a quiet stream goes without a keepalive. */
const SILENCE_MILLIS = 15_000;

/**
 * @param {string} space
 * @param {string} route
 */
export const inSpace = (space, route) => `spaces/${encodeURIComponent(space)}/${route}`;

/**
 * @param {string} path
 * @param {Call} call
 */
export async function json(path, call) {
  let text = "";
  for await (const line of lines(path, call)) text += line;
  return parse(text);
}

/**
 * The reply's lines, as they arrive. EventSource will not do for events, as it sends no token.
 * @param {string} path
 * @param {Call} call
 */
export async function* lines(path, { query = {}, body, signal }) {
  const sent = token();
  const over = new AbortController();
  let watchdog = setTimeout(() => over.abort(), SILENCE_MILLIS);
  try {
    const response = await fetch(`../v1/${path}?${new URLSearchParams(query)}`, {
      method: body === undefined ? "GET" : "POST",
      headers: sent ? { Authorization: `Bearer ${sent}` } : {},
      cache: "no-store",
      body,
      signal: AbortSignal.any([signal, over.signal]),
    });
    if (!response.ok || !response.body) throw await refusalOf(response, sent);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      signal.throwIfAborted();
      clearTimeout(watchdog);
      watchdog = setTimeout(() => over.abort(), SILENCE_MILLIS);
      const whole = chunk.value.split("\n");
      whole[0] = rest + whole[0];
      rest = whole.pop() ?? "";
      yield* whole;
    }
    signal.throwIfAborted();
  } catch (failure) {
    if (failure instanceof Problem) throw failure;
    throw new Problem({ status: 0, detail: "this peer does not answer" });
  } finally {
    clearTimeout(watchdog);
    over.abort();
  }
}

/**
 * Keeps 64-bit integers exact, where the browser shows a reviver the source.
 * @param {string} text
 */
export const parse = (text) =>
  JSON.parse(text, (_, value, /** @type {{ source?: string }} */ { source = "" } = {}) =>
    /^-?\d{16,}$/.test(source) ? BigInt(source) : value,
  );

/**
 * @param {Response} response
 * @param {string | null} sent The token of its request.
 */
async function refusalOf(response, sent) {
  const { status } = response;
  const { detail = `the peer answered ${status}` } = await response.json().catch(() => ({}));
  if (status === 401) askForToken(sent, detail);
  return new Problem({ status, detail });
}
