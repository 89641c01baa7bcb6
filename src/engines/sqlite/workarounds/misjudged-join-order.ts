// SQLite keeps the written order of a CROSS JOIN, and chooses the order of a JOIN, which needs no ON. It does not know
// that a round's new rows are few, so a join that should start from them is a CROSS JOIN, and no other join is.
import type { Workaround } from "../../../codegen/workaround.js";

export const misjudgedJoinOrder: Workaround = {
  rewriteJoin(clauses, { style }) {
    const join = style.fromNewRows ? "CROSS JOIN" : "JOIN";
    return { ...clauses, from: clauses.from.map((item) => (item.join === "LEFT JOIN" ? item : { ...item, join })) };
  },
};
