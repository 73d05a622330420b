/**
 * What `earshot sim --report` writes into the page. Its `ReportChartData` says what the parts mean.
 * @typedef {{ crashed: number, peers: number, whole: number, mended: number }} Repair In seconds.
 * @typedef {object} Run
 * @property {{ topology: string } & Record<string, number | undefined>} line As in docs/internals/simulator.md.
 * @property {import("../draw/types.js").Overlay} overlay
 * @property {number[]} arrivals
 * @property {number[]} loads
 * @property {Repair[]} repairs
 * @typedef {{ command: string, runs: Run[] }} Results
 */
export {};
