// Saves a student's edits in the browser's storage, and reports whether what they see is what is stored.
//
// Jupyter's own autosave is off on this page. It pauses for ten times as long as its last save took, a dialog included,
// and it may start a save during a slow one, which it then takes for another tab's.

const EVERY_MS = 1000;
const WAY_OUT = "Choose File > Save Notebook, or press Download.";
const WORDS = {
  saved: "Your edits are kept in this browser.",
  saving: "Saving your edits…",
  clash: `Not saved: another tab has changed this notebook. ${WAY_OUT}`,
  failed: `Not saved: the browser's storage is full or blocked. ${WAY_OUT}`,
};

// `report` is given one of the states above, and its words. Returns a function that ends all saving.
export function keepEdits(context, contents, report) {
  const { model } = context;
  const jupytersSave = context.save.bind(context);
  let edited = false; // since the last save began
  let underWay = null;
  let trouble = null; // "clash" or "failed"; we then try again at the next edit, and not every second
  let ended = false;

  function show() {
    const state = trouble ?? (model.dirty || underWay ? "saving" : "saved");
    report(state, WORDS[state]);
  }

  // Asking for the time alone spares the network: with the content, JupyterLite fetches the site's copy too.
  async function replaced() {
    const known = context.contentsModel.last_modified;
    const stored = await contents.get(context.path, { content: false }).catch(() => null);
    return stored?.last_modified !== known && known === context.contentsModel.last_modified; // no save of ours since
  }

  async function save() {
    if (await replaced()) trouble = "clash"; // and Jupyter is about to ask which version to keep
    show();
    edited = false;
    try {
      await jupytersSave();
      trouble = null;
      model.dirty = edited; // Jupyter calls the notebook saved, though what was typed meanwhile is not in it
    } catch (error) {
      trouble = error.name === "ModalCancelError" ? "clash" : "failed";
      throw error;
    }
  }

  // The menu and Ctrl+S come this way too, so there is only ever one save at a time.
  context.save = () =>
    (underWay ??= save().finally(() => {
      underWay = null;
      show();
    }));

  model.contentChanged.connect(() => (edited = true));
  model.stateChanged.connect(show);

  async function look() {
    if (underWay) return;
    if (model.dirty && (edited || !trouble)) {
      await context.save().catch(() => {}); // `trouble` has the reason
    } else if (!trouble && (await replaced()) && !underWay) {
      trouble = "clash";
      edited = false;
      model.dirty = true; // so that the browser warns before the tab closes
    }
  }

  (async () => {
    while (!ended) {
      await look();
      show();
      await new Promise((resolve) => setTimeout(resolve, EVERY_MS));
    }
  })();

  return async () => {
    ended = true;
    await underWay?.catch(() => {});
    model.dirty = false;
  };
}
