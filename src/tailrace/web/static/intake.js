// Files on their way in, and whether they are one site or many.

import { call, run, upload } from "./api.js";
import { openStudy } from "./panel.js";
import { change, go, isModel, state } from "./state.js";

const isStudy = (file) => /\.(toml|json)$/i.test(file.name);
const banner = document.querySelector("#page-error");
let turn = Promise.resolve();

/** Run one intake at a time, and say so where it fails. */
function inTurn(action) {
  turn = turn.then(async () => {
    banner.hidden = true;
    document.body.classList.add("loading");
    try {
      await action();
    } catch (problem) {
      banner.textContent = problem.message;
      banner.hidden = false;
      banner.scrollIntoView();
    } finally {
      document.body.classList.remove("loading");
    }
  });
}

function freeName(name, files) {
  let free = name;
  for (let count = 2; files.some((file) => file.name === free); count++) {
    free = name.replace(/(\.[^.]*)?$/, ` (${count})$1`);
  }
  return free;
}

async function take(chosen, kept) {
  for (const study of chosen.filter(isStudy)) await openStudy(study);
  const files = [...kept];
  for (const file of chosen.filter((file) => !isStudy(file))) {
    files.push(await upload(file, freeName(file.name, files)));
  }
  if (files.length === kept.length) return;
  await use(files, kept.length ? state.log : {});
}

/** Logs are separate sites if the first is a whole site, so that no two valves are merged. */
async function areSeparate(files, log) {
  if (files.some(isModel)) return true;
  if (files.length < 2) return false;
  const alone = run({ command: "read", files: [files[0].id], log });
  return alone.then(Boolean, () => false);
}

async function use(files, log) {
  const fleet = await areSeparate(files, log);
  Object.assign(state, { files, log }, grouping(files, fleet));
  go(fleet ? "sites" : "data");
}

function grouping(files, fleet) {
  const name = files.map((file) => file.name).join(" + ");
  return { fleet, site: fleet || !files.length ? null : { name, files } };
}

export const openFiles = (chosen) => inTurn(() => take(chosen, []));
export const addFiles = (chosen) => inTurn(() => take(chosen, state.files));
export const setFleet = (fleet) => change(grouping(state.files, fleet));

export function removeFile(file) {
  const files = state.files.filter((other) => other !== file);
  const fleet = files.some(isModel) || (state.fleet && files.length > 1);
  change({ files, ...grouping(files, fleet) });
}

export const tryExample = () =>
  inTurn(async () => {
    const data = await (await call("example")).blob();
    await take([new File([data], "synthetic-year.csv")], []);
  });

/** The whole window takes a drop, so that a near miss does not replace the page with the file. */
export function acceptDrops() {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) document.body.classList.remove("dragging");
  });
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dragging");
    openFiles([...event.dataTransfer.files]);
  });
}
