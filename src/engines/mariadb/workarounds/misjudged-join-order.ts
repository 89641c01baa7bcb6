// MariaDB does not know that a round's new rows are few, and may start a join from another table, which it then reads
// whole in every round. STRAIGHT_JOIN keeps the written order, which starts from the new rows.
import type { Workaround } from "../../../codegen/workaround.js";

export const misjudgedJoinOrder: Workaround = {
  rewriteJoin(clauses, { style }) {
    if (!style.fromNewRows) return clauses;
    const from = clauses.from.map((item) => (item.join === "LEFT JOIN" ? item : { ...item, join: "STRAIGHT_JOIN" }));
    return { ...clauses, from };
  },
};
