// What the site adds to JupyterLite's page for one notebook: a bar that says what is going on, running on arrival,
// links that lead to the site's pages, and buttons to download and to reset. The playground is the same page.

const SITE = new URL("..", document.currentScript.src);
const LIVE = JSON.parse(document.currentScript.dataset.live); // the notebooks that run in a browser
const PYTHON = new URL(document.currentScript.dataset.python, document.currentScript.src);
const PANELS = document.body.dataset.panels; // on the playground's page: the notebook that it shows
const query = new URLSearchParams(location.search);
const path = PANELS ?? query.get("path") ?? "";
const PATIENCE_S = 90;

const pageOf = (file) => new URL(file.replace(/\.(ipynb|md|py)(?=#|$)/, ".html"), SITE);
const liveOf = (file) => new URL(`lite/notebooks/index.html?path=${file}&run`, SITE);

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

function addButton(label, action) {
  bar.append(Object.assign(document.createElement("button"), { textContent: label, onclick: action }));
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

async function reset(app, stopSaving) {
  if (!confirm("Discard your changes to this notebook, and start again from the site's copy?")) return;
  await stopSaving();
  await app.serviceManager.contents.delete(path);
  location.replace(liveOf(path));
}

// Jupyter's own command would put the folder's name into the file's.
function download(panel) {
  const file = new Blob([JSON.stringify(panel.context.model.toJSON(), null, 1)], { type: "application/x-ipynb+json" });
  const link = { href: URL.createObjectURL(file), download: panel.context.path.split("/").pop() };
  Object.assign(document.createElement("a"), link).click();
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
  const { keepEdits } = await import("./saving.js");
  const app = await until(() => window.jupyterapp);
  await app.started;
  if (PANELS) await app.commands.execute("docmanager:open", { path, factory: "Notebook", options: { ref: "_noref" } });
  const panel = await until(() => app.shell.currentWidget?.sessionContext && app.shell.currentWidget);
  await panel.context.ready;
  if (PANELS) {
    hideJupyter(app, panel);
  } else {
    const stopSaving = keepEdits(panel.context, app.serviceManager.contents, sayOfEdits);
    addButton("Download", () => download(panel));
    if (LIVE.includes(path)) addButton("Reset", () => reset(app, stopSaving));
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
  if (!run) return say("ready", "Python has started anew, so begin with Run > Run All Cells.");

  say("running", PANELS ? "Drawing the panels." : "Running the notebook.");
  await runFromTheTop(app, panel.content);
  sayHowItWent();
}

main().catch((error) => say("failed", `Python could not start (${error}). Check the connection and reload.`));
