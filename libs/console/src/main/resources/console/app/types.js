/**
 * The HTTP API's replies, as in docs/reference/api.md.
 * @typedef {{ name: string, topology: string, group: string, keywords: string[] }} Space
 *
 * @typedef {object} Member
 * @property {string} name
 * @property {string} peer
 * @property {"subscription" | "advertisement"} kind
 * @property {string[]} attributes
 * @property {string} topic
 * @property {boolean} exact
 * @property {string} filter
 * @typedef {{ members: Member[], total: number, complete: boolean, unreachable: string[] }} Census
 *
 * @typedef {Record<string, string | number | bigint | boolean>} Fields
 * @typedef {{ text?: string, base64?: string }} Payload
 * @typedef {Payload & { topic: string, audience?: string, fields: Fields }} Message
 * @typedef {Payload & { from: string, record: Fields }} Answer
 *
 * @typedef {import("../draw/types.js").Route} Route
 * @typedef {{ delivered: number, complete: boolean, route?: Route }} Receipt
 * @typedef {object} Summary
 * @property {number} asked
 * @property {number} answered
 * @property {boolean} complete
 * @property {string[]} missing
 * @property {string[]} unreachable
 * @property {Route} [route]
 */
export {};
