// The columns whose values may have any length. A limit on the size of rows has to measure these.
import { at } from "../../../diagnostics/unreachable.js";
import type { Relation } from "../../../normalize/ir.js";
import { typeTraits } from "../../../language/type-traits.js";
import type { ScalarType } from "../../../language/types.js";
import type { NamedColumn } from "../../dialect.js";
import type { QueryScope } from "./scope.js";

export function isLong({ base }: ScalarType): boolean {
  return typeTraits[base].isUnbounded;
}

export function longColumnsOf(scope: QueryScope, relation: Relation): NamedColumn[] {
  const names = scope.columnNames(relation);
  return relation.columns.flatMap(({ type }, index) => (isLong(type) ? [{ name: at(names, index), type }] : []));
}
