/** Real services and peers on loopback, which trust tokens that this file signs. */
import { spawn } from "node:child_process";
import { generateKeyPairSync, sign } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, openSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../../../..", import.meta.url));
export const WORK = join(ROOT, "libs/console/target/browser");

const SERVICES = ["bootstrap-directory", "space-directory", "sync-cache"];
const JVM = ["-Xmx256m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"];
const ISSUER = "https://issuer.invalid";

/** @typedef {{ name: string, url: string, process: import("node:child_process").ChildProcess }} Peer */

const keys = generateKeyPairSync("rsa", { modulusLength: 2048 });
const streams = new AbortController();
/** @type {import("node:child_process").ChildProcess[]} */
const children = [];
/** @type {Record<string, string>} */
const addresses = {};

/** @type {Peer[]} */
export const peers = [];

/** @param {string} subject */
export function tokenOf(subject) {
  const claims = {
    iss: ISSUER,
    aud: "earshot",
    sub: subject,
    exp: Math.floor(Date.now() / 1000) + 3600,
  };
  const signed = [{ alg: "RS256", kid: "test" }, claims]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `${signed}.${sign("sha256", Buffer.from(signed), keys.privateKey).toString("base64url")}`;
}

const ADMIN = { Authorization: `Bearer ${tokenOf("root")}` };

/**
 * The last peer asks for no token.
 * @param {number} size
 */
export async function startCluster(size) {
  rmSync(WORK, { recursive: true, force: true });
  mkdirSync(WORK, { recursive: true });
  const key = { ...keys.publicKey.export({ format: "jwk" }), kid: "test", use: "sig" };
  writeFileSync(join(WORK, "jwks.json"), JSON.stringify({ keys: [key] }));
  process.on("exit", stopCluster);
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

  for (const service of SERVICES) {
    const port = await freePort();
    addresses[service] = `127.0.0.1:${port}`;
    startService(service, { port, "data-dir": WORK });
  }
  for (let i = 0; i < size; i++) peers.push(await startPeer(`peer-${i}`, i < size - 1));
  for (const { name, url } of peers) {
    await until(`${name} is ready`, async () => (await fetch(`${url}/q/health/ready`)).ok);
  }
}

export function stopCluster() {
  streams.abort();
  children.forEach((child) => child.kill("SIGKILL"));
}

/**
 * @param {string} name
 * @param {Peer} [predecessor] One that has died, whose port it takes.
 * @returns {Promise<Peer>}
 */
export async function startPeer(name, authenticates = true, predecessor) {
  const port = predecessor ? new URL(predecessor.url).port : await freePort();
  const auth = {
    "auth.jwks": join(WORK, "jwks.json"),
    "auth.issuer": ISSUER,
    "auth.audience": "earshot",
    "auth.admins": "root",
  };
  const own = { port, "peer.name": name, "peer.address": `127.0.0.1:${port}` };
  const child = startService("peer", { ...addresses, ...own, ...(authenticates ? auth : {}) });
  return { name, url: `http://127.0.0.1:${port}`, process: child };
}

/** @param {string[]} args */
export const earshot = (...args) =>
  java(args[0], ["-jar", join(ROOT, "cli/target/earshot-cli.jar"), ...args]);

/**
 * Calls the API as an admin.
 * @param {string} path
 * @param {object} [body]
 */
export async function call(path, body, method = body ? "POST" : "GET") {
  const response = await fetch(`${peers[0].url}/v1/${path}`, {
    method,
    headers: ADMIN,
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
  return response.json();
}

/**
 * Returns once the member is ready. It stays until the cluster stops.
 * @param {Peer} peer
 * @param {string} space
 * @param {{ name: string, topic?: string, filter?: string }} member
 * @param {string[]} attributes
 */
export async function subscribe(peer, space, member, attributes) {
  const query = new URLSearchParams([
    ...Object.entries(member),
    ...attributes.map((each) => ["attr", each]),
  ]);
  const response = await fetch(`${peer.url}/v1/spaces/${space}/events?${query}`, {
    headers: ADMIN,
    signal: streams.signal,
  });
  if (!response.ok || !response.body) throw new Error(await response.text());
  const events = response.body.pipeThrough(new TextDecoderStream());
  await new Promise((resolve, reject) => {
    const write = (/** @type {string} */ text) =>
      void (text.includes("event: ready") && resolve(0));
    events.pipeTo(new WritableStream({ write })).catch(reject);
  });
}

/**
 * @param {string} what
 * @param {() => Promise<boolean>} holds
 */
export async function until(what, holds) {
  const deadline = Date.now() + 120_000;
  while (!(await holds().catch(() => false))) {
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what}; see ${WORK}`);
    await sleep(250);
  }
}

/**
 * @param {string} service
 * @param {Record<string, string | number>} settings
 */
function startService(service, settings) {
  const flags = Object.entries(settings).map(([key, value]) => `-Dearshot.${key}=${value}`);
  const jar = join(ROOT, "services", service, "target/quarkus-app/quarkus-run.jar");
  return java(service, ["-Dearshot.host=127.0.0.1", ...flags, "-jar", jar]);
}

/**
 * @param {string} name
 * @param {string[]} args
 */
function java(name, args) {
  const log = openSync(join(WORK, `${children.length}-${name}.log`), "w");
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([key]) => !key.startsWith("EARSHOT_")),
  );
  const child = spawn("java", [...JVM, `-Djava.io.tmpdir=${WORK}`, ...args], {
    cwd: WORK,
    env,
    stdio: ["ignore", log, log],
  });
  children.push(child);
  return child;
}

/** Below the ports that the system hands to outgoing connections, which could take it meanwhile. */
let nextPort = 20_000 + (process.pid % 500) * 20;

/** @returns {Promise<number>} */
async function freePort() {
  const port = nextPort++;
  const server = createServer().listen(port, "127.0.0.1");
  const isFree = await once(server, "listening").then(
    () => true,
    () => false,
  );
  await new Promise((resolve) => server.close(resolve));
  return isFree ? port : freePort();
}
