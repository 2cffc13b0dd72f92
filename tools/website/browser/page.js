// What the site adds to JupyterLite's page for one notebook: a bar that says what is going on, running on arrival,
// links that lead to the site's pages, and the controls for a student's edits. The playground is the same page.

const SITE = new URL("..", document.currentScript.src);
const LIVE = JSON.parse(document.currentScript.dataset.live); // the notebooks that run in a browser
const PYTHON = new URL(document.currentScript.dataset.python, document.currentScript.src);
const PANELS = document.body.dataset.panels; // on the playground's page: the notebook that it shows
const query = new URLSearchParams(location.search);
const path = PANELS ?? query.get("path") ?? "";
const PATIENCE_S = 90;

const pageOf = (file) => new URL(file.replace(/\.(ipynb|md|py)(?=#|$)/, ".html"), SITE);
const liveOf = (file) => new URL(`lite/notebooks/index.html?path=${file}&run`, SITE);
// With no "index.html": after a renaming, Jupyter would replace that by the notebook's path, which no host has.
const addressOf = (file) => new URL(`lite/notebooks/?path=${encodeURIComponent(file)}`, SITE);

const bar = document.createElement("div");
bar.id = "paretolib-bar";
bar.innerHTML = `<a href="${pageOf(LIVE.includes(path) && !PANELS ? path : "index.html")}">paretolib</a>
  <div><p role="status" id="paretolib-run"></p><p role="status" id="paretolib-edits" aria-live="off"></p></div>`;
document.body.append(bar);

// The bar grows with its words, and Jupyter's page ends above it.
new ResizeObserver(() => {
  document.body.style.setProperty("--paretolib-bar", `${bar.offsetHeight}px`);
  window.dispatchEvent(new Event("resize"));
}).observe(bar);

function say(state, words) {
  document.body.dataset.state = state;
  bar.querySelector("#paretolib-run").textContent = words;
}

function sayOfEdits(state, words) {
  if (document.body.dataset.edits === state) return;
  document.body.dataset.edits = state;
  const line = bar.querySelector("#paretolib-edits");
  line.ariaLive = state.startsWith("sav") ? "off" : "assertive"; // a screen reader speaks of trouble only
  line.textContent = words;
}

async function until(found) {
  while (!found()) await new Promise((resolve) => setTimeout(resolve, 100));
  return found();
}

// Jupyter would look for a link's target among the student's files, where the docs and notebooks 07 and 08 are not.
// The build gives each such link its target as a title, since Jupyter rewrites the address.
function followLink(event) {
  const link = event.target.closest?.(".jp-RenderedMarkdown a[title]");
  if (!link || link.origin !== location.origin) return;
  event.preventDefault();
  event.stopPropagation();
  window.open(LIVE.includes(link.title) && !PANELS ? liveOf(link.title) : pageOf(link.title));
}

// A button hands the keyboard back to the notebook, or a space that is meant for a cell would press it again.
function addButton(panel, label, action, className = "") {
  const button = Object.assign(document.createElement("button"), { textContent: label, className });
  button.onmousedown = (event) => event.preventDefault(); // so a click leaves the cursor in its cell
  button.onclick = () => {
    if (document.activeElement === button) panel.activate();
    action();
  };
  bar.append(button);
  return button;
}

// Jupyter's own command would put the folder's name into the file's.
function download(text, name) {
  const file = new Blob([text], { type: "application/x-ipynb+json" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
}

async function addControls(app, panel) {
  const { asText, keepEdits } = await import("./saving.js");
  const { context } = panel;
  const edits = keepEdits(context, app.serviceManager.contents, sayOfEdits);
  const name = () => context.path.split("/").pop();

  async function keepThisOne() {
    if (confirm("Keep this tab's version, and discard what the other tab changed?")) await edits.overwrite();
  }

  async function keepTheOther() {
    if (confirm("Load the other tab's version, and discard what you changed in this one?")) await context.revert();
  }

  async function reset() {
    if (!confirm("Discard your changes to this notebook, and start again from the site's copy?")) return;
    await edits.discard();
    location.replace(liveOf(context.path));
  }

  async function saveAs() {
    const answer = prompt("Save a copy under this name, and go on in the copy:", name().replace(/\.ipynb$/, " copy$&"));
    if (answer !== null) location.replace(addressOf(await edits.saveAs(answer)));
  }

  addButton(panel, "Keep this one", keepThisOne, "paretolib-clash");
  addButton(panel, "Keep the other", keepTheOther, "paretolib-clash");
  addButton(panel, "Download", () => download(asText(context.model), name()));
  const resetButton = addButton(panel, "Reset", reset);
  resetButton.hidden = !LIVE.includes(context.path);

  context.pathChanged.connect(() => {
    history.replaceState(null, "", addressOf(context.path));
    resetButton.hidden = !LIVE.includes(context.path);
  });

  // If a copy is stored before this returns, Jupyter's command closes the notebook and leaves a blank page.
  context.saveAs = async () => {
    setTimeout(() => saveAs().catch((error) => alert(`No copy was saved. ${error.message}`)));
  };
}

// The playground has nothing to edit or to lose: no menus, no shortcuts, and no warning on leaving.
function hideJupyter(app, panel) {
  for (const part of [app.shell.top, app.shell.menu, panel.toolbar]) part.hide();
  const keepFromJupyter = (event) => event.target.closest?.(".jupyter-widgets") || event.stopImmediatePropagation();
  for (const kind of ["dblclick", "contextmenu", "keydown", "beforeunload"]) {
    window.addEventListener(kind, keepFromJupyter, true);
  }
}

// Jupyter's own command jumps to the last cell, but a reader starts at the first.
async function runFromTheTop(app, notebook) {
  const running = app.commands.execute("notebook:run-all-cells");
  notebook.activeCellIndex = 0;
  await notebook.scrollToItem(0);
  await running;
}

async function openNotebook() {
  const app = await until(() => window.jupyterapp);
  await app.started;
  if (PANELS) await app.commands.execute("docmanager:open", { path, factory: "Notebook", options: { ref: "_noref" } });
  const panel = await until(() => app.shell.currentWidget?.sessionContext && app.shell.currentWidget);
  await panel.context.ready;
  if (PANELS) {
    hideJupyter(app, panel);
  } else {
    await addControls(app, panel);
  }
  return { app, panel };
}

async function main() {
  if (location.protocol === "file:") {
    return say("failed", "This page needs a server. Start one with ./run_all.sh serve, and open the link it prints.");
  }
  const run = PANELS || query.has("run");
  if (query.has("run")) history.replaceState(null, "", location.href.replace(/&run=?/, "")); // a reload runs nothing
  say("loading", "Loading Python. The first visit downloads about 30 MB.");
  const slow = () => say("loading", "Still loading Python. If nothing changes, check the connection and reload.");
  const timer = setTimeout(slow, PATIENCE_S * 1000);
  window.addEventListener("click", followLink, true);

  // A kernel that cannot fetch Python would wait for ever, and say nothing. The notebook can be edited all the same.
  const opening = openNotebook();
  if (!(await fetch(PYTHON).catch(() => null))?.ok) {
    clearTimeout(timer);
    return say("failed", `Python could not be fetched from ${PYTHON.host}. Check the connection and reload.`);
  }
  const { app, panel } = await opening;
  const { watchRuns } = await import("./running.js");
  await panel.sessionContext.ready;
  const kernel = await until(() => panel.sessionContext.session?.kernel);
  const failure = watchRuns(panel, () => document.body.dataset.state === "running" || sayHowItWent());
  const sayHowItWent = () => say(failure() ? "failed" : "ready", failure());
  // The playground's panels lay their pictures out for the screen, which a kernel cannot see. This kernel counts
  // even a silent request as a cell, so the count is put back.
  const code = `__import__("os").environ["PARETOLIB_SCREEN_PX"] = "${innerWidth}"; get_ipython().execution_count -= 1`;
  await kernel.requestExecute({ code, silent: true, store_history: false }).done;
  clearTimeout(timer);
  // Running would take the cursor out of a student's cell, and their next keys would be commands: x cuts a cell.
  const typing = !PANELS && panel.content.mode === "edit";
  if (!run || typing) return say("ready", "Python has started anew, so begin with Run > Run All Cells.");

  say("running", PANELS ? "Drawing the panels." : "Running the notebook.");
  await runFromTheTop(app, panel.content);
  sayHowItWent();
}

main().catch((error) => say("failed", `Python could not start (${error}). Check the connection and reload.`));
