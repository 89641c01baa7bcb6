// Takes some ranges of an arm, with the conditions among them, out into a relation of their own.
import { at } from "../../diagnostics/unreachable.js";
import type { Join } from "../../normalize/components.js";
import type { Range, Relation, Scalar, Select } from "../../normalize/ir.js";
import { columnOf, rangeOver } from "../../normalize/scalars.js";
import { replaceIn, scalarsOf } from "../../normalize/walk.js";
import { columnsMentioned } from "../analysis/conditions.js";

/** A column of a join: the place of its range, and its index there. */
export type JoinColumn = readonly [place: number, index: number];

function without({ ranges, where, outputs }: Select, join: Join): Select {
  return {
    ranges: ranges.filter((one) => !join.ranges.includes(one)),
    where: where.filter((one) => !join.where.includes(one)),
    outputs,
  };
}

/** The columns of a join that the rest of its arm mentions. */
export function columnsUsedOutside(arm: Select, join: Join): JoinColumn[] {
  const rest = scalarsOf(without(arm, join));
  return join.ranges.flatMap(({ alias }, place) =>
    [...columnsMentioned(rest, alias)].map((index): JoinColumn => [place, index]),
  );
}

export interface Subjoin {
  readonly relation: Relation;
  readonly select: Select;
  readonly exposed: readonly JoinColumn[];
}

export function subjoinOf(name: string, { ranges, where }: Join, exposed: readonly JoinColumn[]): Subjoin {
  const columns = exposed.map(([place, index]) => {
    const { alias, relation } = at(ranges, place);
    const { label, type } = at(relation.columns, index);
    return { label: `${alias.name}_${label}`, type };
  });
  const outputs = exposed.map(([place, index]) => columnOf(at(ranges, place), index));
  return { relation: { name, columns }, select: { ranges, where, outputs }, exposed };
}

/** Replaces each join by a range over its subjoin's relation. The joins have no range in common, and no left join. */
export function withSubjoins(arm: Select, joins: readonly (readonly [Join, Subjoin])[]): Select {
  const links = joins.map(([join, { relation, exposed }]) => ({ join, exposed, range: rangeOver(relation, "link") }));
  const rest = replaceIn(
    links.reduce((select, { join }) => without(select, join), arm),
    (scalar): Scalar | undefined => {
      if (scalar.kind !== "column") return undefined;
      for (const { join, exposed, range } of links) {
        const column = exposed.findIndex(
          ([place, index]) => join.ranges[place]?.alias === scalar.alias && index === scalar.index,
        );
        if (column >= 0) return columnOf(range, column);
      }
      return undefined;
    },
  );
  const inner = ({ on }: Range): boolean => !on;
  return {
    ...rest,
    ranges: [
      ...rest.ranges.filter(inner),
      ...links.map(({ range }) => range),
      ...rest.ranges.filter((one) => !inner(one)),
    ],
  };
}
