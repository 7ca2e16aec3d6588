// All that this tab knows. The server keeps none of it, so tabs cannot disturb each other.

export const state = {
  files: [], // uploads, as {id, name}
  fleet: false, // whether the files are several sites, as a model always is
  site: null, // the open one, as {name, files, valve}
  log: {}, // what the user said of columns and units
  assumptions: {}, // those that differ from the preset, as typed
  extras: {}, // the uploads for catalogue, tariff and prototype
  goal: "energy", // placement's own objective
  picked: null, // the machine to run, as {site, options, assumptions}
};

const listeners = [];
export const onChange = (listener) => listeners.push(listener);

export function change(changes = {}) {
  Object.assign(state, changes);
  for (const listener of listeners) listener();
}

export const isModel = (file) => /\.inp$/i.test(file.name);
export const ids = (files) => files.map((file) => file.id);

/** The parts of a command that name the user's own machines. */
export function machines() {
  return { catalogue: state.extras.catalogue?.id, prototype: state.extras.prototype?.id };
}

/** The parts of a command that name the open site's record. */
export function record() {
  const { files, valve } = state.site;
  return { files: ids(files), ...(valve == null ? { log: state.log } : { valve }) };
}

/** A command at the open site under the assumptions, or null where no site is open. */
export function atSite(command, options = {}, assumptions = {}) {
  if (!state.site) return null;
  return {
    command,
    ...record(),
    tariff: state.extras.tariff?.id,
    ...machines(),
    assumptions: { ...state.assumptions, ...assumptions },
    ...options,
  };
}

/** Go to a view, by its name in the address. */
export function go(view) {
  if (location.hash !== `#${view}`) history.pushState(null, "", `#${view}`);
  change();
}
