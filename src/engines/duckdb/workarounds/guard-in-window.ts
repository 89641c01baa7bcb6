// DuckDB 2.0 refuses a call of `error` among a window's keys, and reading a user's column may make one to check the cell.
// So such a column is read in a subquery first.
import { at } from "../../../diagnostics/unreachable.js";
import { scan } from "../../../normalize/scalars.js";
import { derived } from "../../../codegen/sql/writer/derived.js";
import type { Workaround } from "../../../codegen/workaround.js";

const neverChecked: readonly string[] = ["Int", "Float", "Bool", "String"];

export const guardInWindow: Workaround = {
  rewriteRanked(select, keys, columns) {
    const tables = new Set(select.ranges.filter(({ relation }) => relation.table).map(({ alias }) => alias));
    const mayFail = keys.some((index) => {
      const key = at(select.outputs, index);
      return key.kind === "column" && tables.has(key.alias) && !neverChecked.includes(key.type.base);
    });
    if (!mayFail) return select;
    const all = select.outputs.map(({ type }, index) => ({ label: columns[index]?.label ?? "value", type }));
    return scan(derived("source", all, { kind: "union", arms: [select], distinct: false }));
  },
};
