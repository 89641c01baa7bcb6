// MariaDB does not know that a round's new rows are few, and may start a join from another table, which it then reads
// whole in every round. STRAIGHT_JOIN keeps the written order, which starts from the new rows.
import { explainedItem } from "../../../codegen/sql/tree.js";
import type { Workaround } from "../../../codegen/workaround.js";

export const misjudgedJoinOrder: Workaround = {
  rewriteJoin(clauses, { style }) {
    if (!style.fromNewRows) return clauses;
    const from = clauses.from.map((item, place) => {
      if (item.join === "LEFT JOIN" || place === 0) return item;
      return explainedItem({ ...item, join: "STRAIGHT_JOIN" }, "STRAIGHT_JOIN starts from the few rows before it");
    });
    return { ...clauses, from };
  },
};
