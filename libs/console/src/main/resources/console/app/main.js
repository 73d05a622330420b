/** Sets the panels up, and has them all show the space that the address names. */
/** @import { Space } from "./types.js" */
import { fill, part } from "../dom.js";
import { Composer } from "./compose.js";
import { MemberTable } from "./members.js";
import { setUpSignIn } from "./sign-in.js";
import { SpaceTree } from "./spaces.js";
import { Stage } from "./stage.js";
import { setUpTabs } from "./tabs.js";
import { Tail } from "./tail.js";
import { setUpTheme } from "./theme.js";
import { chips } from "./words.js";

/** @type {Space[]} */
let known = [];

const tree = new SpaceTree((spaces) => {
  known = spaces;
  // A token need have no grant in the default space.
  if (!location.hash && spaces.length > 0 && !spaces.some(({ name }) => name === "default")) {
    location.replace(`#${spaces[0].name}`);
  }
  describe();
});
const stage = new Stage();
const members = new MemberTable();
const panels = [tree, stage, members, new Composer(stage), new Tail()];

const current = () => location.hash.match(/^#([a-z0-9-]+)$/)?.[1] ?? "default";

function describe() {
  const space = known.find(({ name }) => name === current());
  document.title = `${current()} · Earshot`;
  fill(part("title"), current());
  fill(part("about"), space?.group ? `in ${space.group} ` : "", chips(space?.keywords ?? []));
}

function open() {
  describe();
  panels.forEach((panel) => panel.open(current()));
}

function start() {
  tree.refresh();
  open();
}

setUpTheme();
setUpSignIn(start);
setUpTabs("views", () => members.refresh());
addEventListener("hashchange", open);
start();
