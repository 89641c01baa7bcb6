// MariaDB compares each pair of rows in a join with a CTE, unless it builds a key on that CTE. It builds none on a
// LONGTEXT, which a String or a List may be, and none on what comes from a recursion, which it takes to have two rows. So the CTE
// gains a checksum to be looked up by, and a join with one row that MariaDB takes to be forty:
//   JOIN b ON b.s = a.s   becomes
//   JOIN (SELECT b.*, CRC32(s) AS digest FROM b, JSON_TABLE(…) LIMIT …) AS b ON b.s = a.s AND b.digest = CRC32(a.s)
// A key of another type needs this only after a JSON_TABLE, which a hash join cannot follow.
import { at } from "../../../diagnostics/unreachable.js";
import type { Body, Range, Relation, Scalar } from "../../../normalize/ir.js";
import { createNamer } from "../../../normalize/namer.js";
import { equalitySides } from "../../../normalize/scalars.js";
import { freeAliases, selectsOfBody, some, subqueriesIn } from "../../../normalize/walk.js";
import { call, compare } from "../../../codegen/sql/expressions/fragments.js";
import { explained, sql, sqlSelect, type Fragment, type FromItem } from "../../../codegen/sql/tree.js";
import type { JoinSite, Workaround } from "../../../codegen/workaround.js";
import { everyRow } from "./unmerged.js";

/** For each CTE that has been written, the columns that no index of a table can serve. */
const unindexed = new WeakMap<Relation, (index: number) => boolean>();

/** The views that take a list apart, or read one that does. A String that was an element is always a LONGTEXT. */
const viewsOfElements = new WeakSet<Relation>();

function isText({ type }: Scalar): boolean {
  return type.base === "String" || type.base === "List";
}

function isUnindexed({ relation, source }: Range, index: number): boolean {
  return source !== undefined || (unindexed.get(relation)?.(index) ?? false);
}

/** A view of one plain select is merged into its reader. Any other is stored. */
function unindexedIn(body: Body): (index: number) => boolean {
  const [arm, ...others] = body.kind === "union" && !body.distinct ? body.arms : [];
  if (!arm || others.length > 0) return () => true;
  const isStored = (one: Scalar): boolean =>
    one.kind === "column" && arm.ranges.some((range) => range.alias === one.alias && isUnindexed(range, one.index));
  const columns = arm.outputs.map((output) => some(output, isStored));
  return (index) => at(columns, index);
}

/** The column by which the range at this place is looked up, and the value that is looked for. */
function lookupAt({ select, ranges, style }: JoinSite, place: number): { index: number; value: Scalar } | undefined {
  const range = at(ranges, place);
  const followsElements = ranges.slice(0, place).some(({ source }) => source);
  // It is better to start from the CTE, and look a table's rows up in its index.
  // A step's own rows have no index either. That costs little, unless the CTE's texts are too long for a key.
  const candidates = viewsOfElements.has(range.relation) ? ranges.filter(({ relation }) => relation.table) : ranges;
  const mayHaveIndex = (value: Scalar): boolean =>
    value.kind === "column" && candidates.some((one) => one.alias === value.alias && !isUnindexed(one, value.index));
  for (const [own, value] of (range.on ?? select.where).flatMap(equalitySides)) {
    if (own.kind !== "column" || own.alias !== range.alias) continue;
    if (!isText(own) && !followsElements) continue;
    const rows = freeAliases([value]);
    const isKnown = rows.size > 0 && !ranges.slice(place).some(({ alias }) => rows.has(alias));
    if (!isKnown || !isUnindexed(range, own.index) || subqueriesIn([value]).length > 0) continue;
    if (range.on || style.fromNewRows || !mayHaveIndex(value)) return { index: own.index, value };
  }
  return undefined;
}

/** Never null, since the equality may take nulls as equal. */
function digestOf(text: Fragment): Fragment {
  return call("COALESCE", call("CRC32", text), "0");
}

function withKey(item: FromItem, site: JoinSite, place: number): { item: FromItem; match?: Fragment } {
  const { writer } = site;
  const { alias, relation } = at(site.ranges, place);
  const lookup = item.reads !== null && !writer.scope.workTables.has(item.reads) && lookupAt(site, place);
  if (!lookup) return { item };
  const { name, columns } = writer.scope.source(relation);
  const digest = createNamer(columns)("digest");
  const hasDigest = isText(lookup.value);
  const oneRow = explained(
    sql`JSON_TABLE('[1]', '$[*]' COLUMNS (n FOR ORDINALITY)) AS ${createNamer([name])("padding")}`,
    "one row, which raises the estimate enough for MariaDB to build a key",
  );
  const checksum = explained(
    sql`${digestOf(sql`${name}.${at(columns, lookup.index)}`)} AS ${digest}`,
    "a key for the join, since MariaDB builds none on a long text",
  );
  const rows = sqlSelect({
    columns: [sql`${name}.*`, ...(hasDigest ? [checksum] : [])],
    from: [
      { join: "", source: sql`${name}`, reads: name, on: [] },
      { join: "CROSS JOIN", source: oneRow, reads: null, on: [] },
    ],
    slice: explained(sql`${writer.scope.dialect.slice(everyRow.offset, everyRow.limit)}`, everyRow.comment),
  });
  const row = writer.nameOf(alias);
  // MariaDB takes each list to have forty elements. It would then hash the texts, and scan them all for every few rows.
  const hidden = hasDigest && viewsOfElements.has(relation);
  const on = item.on.map((condition) =>
    hidden ? explained(compare(sql`(${condition})`, "IS", "TRUE"), "IS TRUE rules out a slow hash join") : condition,
  );
  return {
    item: {
      ...item,
      on,
      join: item.join === "LEFT JOIN" ? item.join : "STRAIGHT_JOIN",
      source: explained(sql`${rows} AS ${row}`, "joined in this order, so that these rows are looked up by a key"),
    },
    ...(hasDigest && { match: compare(sql`${row}.${digest}`, "=", digestOf(writer.operand(lookup.value).sql)) }),
  };
}

export const unkeyedCommonTable: Workaround = {
  finishRecursion(table, { state }) {
    unindexed.set(state, () => true);
    return table;
  },

  onView(relation, body) {
    unindexed.set(relation, unindexedIn(body));
    const ranges = selectsOfBody(body).flatMap((select) => select.ranges);
    if (ranges.some((one) => one.source?.kind === "elements" || viewsOfElements.has(one.relation)))
      viewsOfElements.add(relation);
  },

  rewriteJoin(clauses, site) {
    const where = [...clauses.where];
    const from = clauses.from.map((one, place) => {
      const { item, match } = withKey(one, site, place);
      if (match && item.join === "LEFT JOIN") return { ...item, on: [...item.on, match] };
      if (match) where.push(match);
      return item;
    });
    return { from, where };
  },
};
