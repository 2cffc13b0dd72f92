// For the pages on which Jupyter saves by itself: the editor of text files, and JupyterLab.
//
// If another tab has changed the file, a dialog opens while the student types, with "Overwrite" in focus. So that no key
// meant for the text can press a button, this dialog answers only to a click, and to Escape, which cancels it.

function ignoreTyping(event) {
  if (event.key === "Escape" || !event.target.closest?.(".jp-Dialog[aria-label^='File Changed']")) return;
  event.preventDefault();
  event.stopImmediatePropagation();
}

for (const kind of ["keydown", "keyup"]) window.addEventListener(kind, ignoreTyping, true);
