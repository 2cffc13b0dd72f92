// Saves a student's edits in the browser's storage, and reports whether what they see is what is stored.
//
// Jupyter's own saving is not used on this page. Its dialogs take the keyboard while the student types, so that the next
// space presses "Overwrite". Here trouble opens no dialog: the bar reports it, and the student's keys stay in their cell.

const EVERY_MS = 1000;
const WIDGET = "application/vnd.jupyter.widget-view+json";
const WORDS = {
  saved: "Your edits are kept in this browser.",
  saving: "Saving your edits…",
  clash: "Not saved: another tab has changed this notebook. To keep both versions, choose File > Save Notebook As.",
  failed: "Not saved: the browser's storage is full or blocked. Press Download.",
};

// The notebook as a file. A widget dies with its kernel, so it is left out, and its still picture shows in its place.
export function asText(model) {
  return JSON.stringify(model.toJSON(), (key, value) => (key === WIDGET ? undefined : value), 1);
}

// Takes over the saving, reverting and renaming of the notebook in `context`.
// `report` is given one of the states above, and its words.
export function keepEdits(context, contents, report) {
  const { model } = context;
  const jupyter = { revert: context.revert.bind(context), rename: context.rename.bind(context) };
  let known = context.contentsModel.last_modified; // the time of the stored version that this tab's comes from
  let edited = false; // since the last save began
  let trouble = null; // "clash" or "failed"
  let ended = false;
  let queue = Promise.resolve();

  function show() {
    const state = trouble ?? (model.dirty ? "saving" : "saved");
    report(state, WORDS[state]);
  }

  // One thing at a time, or a slow save of our own would look like another tab's.
  function inTurn(action) {
    const done = queue.then(action).finally(show);
    queue = done.catch(() => {});
    return done;
  }

  // When a file was last changed, or null if there is none. Asking for no content spares the network.
  async function timeOf(path) {
    try {
      return (await contents.get(path, { content: false })).last_modified;
    } catch (error) {
      if (error.response?.status === 404) return null;
      throw error;
    }
  }

  function write(path) {
    return contents.save(path, { type: "notebook", format: "json", content: JSON.parse(asText(model)) });
  }

  // Stores what is not stored yet. Unless told to `overwrite`, it leaves another tab's version alone.
  async function save({ overwrite = false } = {}) {
    if (ended) return;
    try {
      if (!overwrite && (await timeOf(context.path)) !== known) {
        trouble = "clash";
        model.dirty = true; // so that the browser warns before the tab closes
        return;
      }
      if (model.dirty) {
        edited = false;
        known = (await write(context.path)).last_modified;
        model.dirty = edited; // what was typed meanwhile is not stored yet
      }
      trouble = null;
    } catch (error) {
      console.warn(error);
      trouble = "failed";
    }
  }

  // The path for a name that a student gave. JupyterLite would replace a file of that name without a word.
  async function freePath(name) {
    if (/[/\\:%]/.test(name)) throw new Error("A notebook's name cannot hold any of / \\ : %");
    const file = `${name.trim().replace(/\.ipynb$/i, "")}.ipynb`;
    if (file.startsWith(".")) throw new Error("A notebook's name cannot be empty, or begin with a full stop.");
    const path = context.path.replace(/[^/]*$/, () => file);
    if (await timeOf(path)) throw new Error(`There is already a file called ${file}. Choose another name.`);
    return path;
  }

  // Jupyter's menus and shortcuts call these three.
  context.save = () => inTurn(save);

  context.revert = () =>
    inTurn(async () => {
      await jupyter.revert();
      known = context.contentsModel.last_modified;
      trouble = null;
      model.dirty = false; // loading is no edit: to store it again would make the other tab clash
    });

  context.rename = (name) =>
    inTurn(async () => {
      const path = await freePath(name);
      await save();
      if (trouble) throw new Error(WORDS[trouble]); // what is stored, and would be renamed, is not this tab's version
      await jupyter.rename(path.split("/").pop());
      known = await timeOf(context.path);
    });

  model.contentChanged.connect(() => (edited = true));
  model.stateChanged.connect(show);

  (async () => {
    while (!ended) {
      await context.save();
      await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
    }
  })();

  // After either of these two, nothing more is saved, and the page can be left with no warning.
  async function discard() {
    await contents.delete(context.path);
    ended = true;
    model.dirty = false;
  }

  async function saveAs(name) {
    const { path } = await write(await freePath(name));
    ended = true;
    model.dirty = false;
    return path;
  }

  return {
    overwrite: () => inTurn(() => save({ overwrite: true })),
    discard: () => inTurn(discard),
    saveAs: (name) => inTurn(() => saveAs(name)),
  };
}
