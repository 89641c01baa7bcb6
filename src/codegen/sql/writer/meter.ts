// One round of a `fix` that may never end can make more rows than a disk holds, and an engine that sorts or hashes
// them spills them all before it gives one. A meter counts them on their way there.
import { at, known } from "../../../diagnostics/unreachable.js";
import { typeTraits } from "../../../language/type-traits.js";
import type { Relation, Scalar, Select } from "../../../normalize/ir.js";
import { scan } from "../../../normalize/scalars.js";
import { visit } from "../../../normalize/walk.js";
import type { ScalarType } from "../../../language/types.js";
import type { NamedColumn } from "../../dialect.js";
import type { Fragment, SqlQuery } from "../tree.js";
import type { Derived } from "./derived.js";
import type { Scope } from "./scope.js";

interface Metered extends Derived {
  readonly select: Select;
}

export function isMetered(relation: Relation): relation is Metered {
  return "select" in relation;
}

/** Whether a value of the type may have any length. */
function isLong({ base }: ScalarType): boolean {
  return typeTraits[base].isUnbounded;
}

/** The columns of its own ranges that a select's long outputs are made of, once for each use. */
export function longColumnsIn({ ranges, outputs }: Select): Scalar[] {
  const own = new Set(ranges.map(({ alias }) => alias));
  const found: Scalar[] = [];
  for (const output of outputs.filter(({ type }) => isLong(type))) {
    visit(output, (one) => one.kind === "column" && own.has(one.alias) && isLong(one.type) && found.push(one));
  }
  return found;
}

function mayOutgrowItsInput({ ranges, outputs }: Select): boolean {
  const makesLongValues = outputs.some(({ kind, type }) => kind === "operation" && isLong(type));
  return ranges.length > 1 || (ranges.length > 0 && makesLongValues);
}

/** The same rows, read through a meter if they need one. */
export function metered(scope: Scope, select: Select): Select {
  const wanted = scope.guarded && scope.dialect.guards.meter && scope.options.rowLimit !== undefined;
  if (!wanted || !mayOutgrowItsInput(select)) return select;
  const columns = select.outputs.map(({ type }) => ({ label: "value", type }));
  const body = { kind: "union", arms: [select], distinct: false } as const;
  const relation: Metered = { name: "metered", columns, body, select };
  return scan(relation);
}

export function longColumnsOf(scope: Scope, relation: Relation): NamedColumn[] {
  const names = scope.columnNames(relation);
  return relation.columns.flatMap(({ type }, index) => (isLong(type) ? [{ name: at(names, index), type }] : []));
}

export function throughMeter(scope: Scope, relation: Metered, rows: SqlQuery): Fragment {
  return known(scope.dialect.guards.meter)(rows, longColumnsOf(scope, relation), known(scope.options.rowLimit));
}
