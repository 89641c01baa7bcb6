// Only a superuser may limit the files that PostgreSQL spills to, and nothing limits the hash table of a recursive
// UNION. So a statement adds up its own rows' sizes as they pass, which a window does without keeping them.
import type { Select } from "../../../normalize/ir.js";
import { scan } from "../../../normalize/scalars.js";
import type { NamedColumn } from "../../../codegen/dialect.js";
import { explained, sql } from "../../../codegen/sql/tree.js";
import { writeJoin } from "../../../codegen/sql/writer/body.js";
import type { Derived } from "../../../codegen/sql/writer/derived.js";
import { isLong, longColumnsOf } from "../../../codegen/sql/writer/long-columns.js";
import type { QueryScope } from "../../../codegen/sql/writer/scope.js";
import type { Workaround } from "../../../codegen/workaround.js";
import { widestRow } from "../widest-row.js";

const bytesForRow = 100;

/** A set keeps only some of the rows that its step derives, so these count for less, and a small limit allows more. */
const bytesForDerivation = 25;
const leastMeteredBytes = 64_000_000;

const metering = "the same rows, or an error once they pass the size limit. OFFSET 0 keeps filters out";

/** Stored text is compressed, and a text that doubles compresses very well. */
function sizeOf({ name, type }: NamedColumn): string {
  return `coalesce(${type.base === "String" ? "octet_length" : "pg_column_size"}(r.${name}), 0)`;
}

function failsPast(bytes: string, most: number): string {
  return `CASE WHEN ${bytes} > ${most} THEN CAST('rqlc row limit ' || ${bytes} AS boolean) ELSE true END`;
}

/** What stands before and after a subquery, to fail once its rows take more than `most` bytes. */
function counting(long: readonly NamedColumn[], overhead: number, most: number, rowLimit: number): [string, string] {
  const size = [overhead, ...long.map(sizeOf)].join(" + ");
  const total = `sum(${size}) OVER (ROWS UNBOUNDED PRECEDING) AS "rqlc used"`;
  // A window whose last few rows overflow work_mem reads all its input before it gives another row.
  const narrow = long.length > 0 ? ` WHERE ${failsPast(`(${size})`, widestRow(rowLimit))}` : "";
  // Without the OFFSET, a reader's filter would go first, and the rows that it drops would never be checked.
  return [
    `(SELECT * FROM (SELECT r.*, ${total} FROM `,
    ` AS r${narrow}) AS r WHERE ${failsPast('"rqlc used"', most)} OFFSET 0)`,
  ];
}

function mayOutgrowItsInput({ ranges, outputs }: Select): boolean {
  const makesLongValues = outputs.some(({ kind, type }) => kind === "operation" && isLong(type));
  return ranges.length > 1 || (ranges.length > 0 && makesLongValues);
}

/** The same rows, read from a subquery that counts them. */
function metered(scope: QueryScope, select: Select, rowLimit: number): Select {
  const relation: Derived = {
    name: "metered",
    columns: select.outputs.map(({ type }) => ({ label: "value", type })),
    body: { kind: "union", arms: [select], distinct: false },
    write(output) {
      const most = Math.max(rowLimit * bytesForRow, leastMeteredBytes);
      const [before, after] = counting(longColumnsOf(scope, relation), bytesForDerivation, most, rowLimit);
      // This OFFSET keeps the check from being pushed into the join, to be computed twice and before its filters.
      return explained(
        sql`${before}(SELECT * FROM ${writeJoin(scope, select, output)} AS r OFFSET 0)${after}`,
        metering,
      );
    },
  };
  return scan(relation);
}

export const unboundedRecursion: Workaround = {
  // One round can derive more rows than a disk holds, and a sort or a hash spills them all before it gives one.
  // So they are counted on their way there.
  rewriteIntermediate(select, scope) {
    const { rowLimit } = scope.options;
    const needsMeter = scope.guarded && rowLimit !== undefined && mayOutgrowItsInput(select);
    return needsMeter ? metered(scope, select, rowLimit) : select;
  },

  // PostgreSQL computes a recursive CTE only as far as it is read, so its readers count the rows of all rounds.
  finishRecursion(table, { scope, recursion, state }) {
    const { rowLimit } = scope.options;
    if (rowLimit === undefined || !scope.needsGuards(recursion)) return table;
    const source = scope.source(state);
    const [before, after] = counting(longColumnsOf(scope, state), bytesForRow, rowLimit * bytesForRow, rowLimit);
    scope.bind(state, { ...source, from: before + source.name + after, comment: metering });
    return table;
  },
};
