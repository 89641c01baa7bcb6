// `--data` loads small Ints into 32-bit columns, and DuckDB computes in the width of the operands, so `x * y` could
// overflow where an Int does not. The columns of a loaded table are therefore widened like those of a user's table.
import type { Workaround } from "../../../codegen/workaround.js";

export const narrowOverflow: Workaround = {
  rewriteSource(source, { table }, { options }) {
    return table && options.loaded.has(table) ? { ...source, narrow: new Set(table.columns.keys()) } : source;
  },
};
