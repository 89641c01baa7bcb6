// Marks the texts that a round groups, so that a run can try to keep them in memory: see ../short-text.ts.
//   SELECT DISTINCT r.b   becomes   SELECT DISTINCT /*text*/(r.b)/*end*/
import { sql } from "../../../codegen/sql/tree.js";
import type { Workaround } from "../../../codegen/workaround.js";
import { textMarks } from "../short-text.js";

export const groupingOnDisk: Workaround = {
  rewriteGroupedText: (text) => sql`${textMarks.start}(${text})${textMarks.end}`,
};
