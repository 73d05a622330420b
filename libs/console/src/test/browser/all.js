/** Runs every test in turn, on one cluster. The screenshots are left in target/browser. */
import { after, before, describe } from "node:test";
import { accessTests } from "./access.js";
import { closeBrowser } from "./browser.js";
import { startCluster, stopCluster } from "./cluster.js";
import { faultTests } from "./faults.js";
import { populate } from "./fleet.js";
import { panelTests } from "./panels.js";
import { historyTests } from "./peer-history.js";
import { reportTests } from "./report.js";
import { topologyTests } from "./topologies.js";

describe("the history of peers", historyTests);

describe("the console", () => {
  before(async () => {
    await startCluster(7);
    await populate();
  });
  after(stopCluster);
  topologyTests();
  panelTests();
  accessTests();
  faultTests();
});

describe("the simulator's report", () => {
  after(closeBrowser);
  reportTests();
});
