/** The page loads d3 as a classic script, which is the form that its WebJar has ready. */
export const d3 = globalThis.d3;
