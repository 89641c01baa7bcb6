// Several relations in one: a tag says which relation a row is of, and columns of one type are shared.
import { at, known } from "../../../diagnostics/unreachable.js";
import type { Relation, Select } from "../../../normalize/ir.js";
import { columnOf, literal, test } from "../../../normalize/scalars.js";
import { intType, sameBase, withNullability, type Column, type ScalarType } from "../../../language/types.js";
import { formOf } from "../expressions/time-forms.js";
import type { Route } from "./route.js";

export interface PackedLayout {
  readonly name: string;
  readonly columns: readonly Column[];
  /** An arm of one relation, as rows of the whole. */
  readonly pack: (relation: Relation, arm: Select) => Select;
  /** One relation's rows in a store whose first columns are the layout's. */
  readonly route: (relation: Relation, store: Relation) => Route;
}

export function layoutOf(relations: readonly Relation[]): PackedLayout {
  const [only, ...others] = relations;
  if (!only || others.length > 0) return taggedLayout(relations);
  return { name: only.name, columns: only.columns, pack: (_, arm) => arm, route: (_, store) => ({ relation: store }) };
}

function isAlike(a: ScalarType, b: ScalarType): boolean {
  return sameBase(a, b) && formOf(a) === formOf(b);
}

/** The tag is the first column, and counts from 1. */
export function taggedLayout(relations: readonly Relation[]): PackedLayout {
  const slots: Column[] = [];
  const places = new Map<Relation, number[]>();
  for (const relation of relations) {
    const taken: number[] = [];
    for (const column of relation.columns) {
      const free = slots.findIndex(({ type }, index) => isAlike(type, column.type) && !taken.includes(index + 1));
      taken.push(free < 0 ? slots.push({ ...column, type: withNullability(column.type, true) }) : free + 1);
    }
    places.set(relation, taken);
  }
  const tagOf = (relation: Relation): Select["outputs"][number] =>
    literal(BigInt(relations.indexOf(relation) + 1), intType);
  return {
    name: `${relations[0]?.name}_tagged`,
    columns: [{ label: "tag", type: intType }, ...slots],
    pack: (relation, arm) => {
      const own = known(places.get(relation));
      const cells = slots.map(({ type }, slot) =>
        own.includes(slot + 1) ? at(arm.outputs, own.indexOf(slot + 1)) : literal(null, type),
      );
      return { ...arm, outputs: [tagOf(relation), ...cells] };
    },
    route: (relation, store) => ({
      relation: store,
      columns: known(places.get(relation)),
      conditions: (range) => [test("equal", columnOf(range, 0), tagOf(relation))],
    }),
  };
}
