// Follows which cells have run, so that the bar can say that one failed, and why a name is not defined.

const RUN_ABOVE =
  "The cells above have not all run since Python last started, as it does on each reload. " +
  "Run the cells above first, or choose Run > Run All Cells.";

// Calls `changed` after each cell. Returns a function that says what has gone wrong, or gives "" if nothing has.
export function watchRuns({ content, sessionContext }, changed) {
  const ran = new Set(); // the code that this kernel has been given
  let running = null;

  const codeOf = (cell) => cell.sharedModel.getSource();
  const codeCells = () => [...content.model.cells].filter((cell) => cell.type === "code" && codeOf(cell).trim());
  // An error that was stored with the notebook is not this kernel's.
  const errorOf = (cell) => ran.has(codeOf(cell)) && cell.outputs.toJSON().find((out) => out.output_type === "error");

  function startedTooLow(cell) {
    const cells = codeCells();
    const above = cells.slice(0, cells.indexOf(cell));
    return errorOf(cell)?.ename?.includes("NameError") && above.some((other) => !ran.has(codeOf(other)));
  }

  sessionContext.iopubMessage.connect((_, { header, content: message }) => {
    if (header.msg_type === "execute_input" && message.execution_count) {
      if (message.execution_count === 1) ran.clear(); // the kernel is new
      ran.add((running = message.code));
    } else if (message.execution_state === "idle" && running !== null) {
      const cell = codeCells().find((cell) => codeOf(cell) === running);
      if (cell && startedTooLow(cell)) cell.outputs.add({ output_type: "stream", name: "stdout", text: RUN_ABOVE });
      running = null;
      changed();
    }
  });

  return () => {
    const cell = codeCells().find(errorOf);
    if (!cell) return "";
    return startedTooLow(cell) ? "A cell failed. Run the cells above it first." : `Cell [${cell.executionCount}] failed.`;
  };
}
