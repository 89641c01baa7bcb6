// Takes some ranges of an arm, with the conditions among them, out into a relation of their own.
import { at } from "../../diagnostics/unreachable.js";
import type { Range, Relation, Scalar, Select } from "../../normalize/ir.js";
import { columnOf, rangeOver } from "../../normalize/scalars.js";
import { replaceIn, scalarsOf } from "../../normalize/walk.js";
import { columnsMentioned, type Component } from "./conditions.js";

/** A column of a join: the place of its range, and its index there. */
export type Port = readonly [place: number, index: number];

function without({ ranges, where, outputs }: Select, join: Component): Select {
  return {
    ranges: ranges.filter((one) => !join.ranges.includes(one)),
    where: where.filter((one) => !join.where.includes(one)),
    outputs,
  };
}

/** The columns of a join that the rest of its arm mentions. */
export function portsOf(arm: Select, join: Component): Port[] {
  const rest = scalarsOf(without(arm, join));
  return join.ranges.flatMap(({ alias }, place) =>
    [...columnsMentioned(rest, alias)].map((index): Port => [place, index]),
  );
}

export interface Subjoin {
  readonly relation: Relation;
  readonly select: Select;
  readonly ports: readonly Port[];
}

export function subjoinOf(name: string, { ranges, where }: Component, ports: readonly Port[]): Subjoin {
  const columns = ports.map(([place, index]) => {
    const { alias, relation } = at(ranges, place);
    const { label, type } = at(relation.columns, index);
    return { label: `${alias.name}_${label}`, type };
  });
  const outputs = ports.map(([place, index]) => columnOf(at(ranges, place), index));
  return { relation: { name, columns }, select: { ranges, where, outputs }, ports };
}

/** Reads each subjoin's relation in place of a join like it. The joins have no range in common, and no left join. */
export function reading(arm: Select, joins: readonly (readonly [Component, Subjoin])[]): Select {
  const links = joins.map(([join, { relation, ports }]) => ({ join, ports, range: rangeOver(relation, "link") }));
  const rest = replaceIn(
    links.reduce((select, { join }) => without(select, join), arm),
    (scalar): Scalar | undefined => {
      if (scalar.kind !== "column") return undefined;
      for (const { join, ports, range } of links) {
        const port = ports.findIndex(
          ([place, index]) => join.ranges[place]?.alias === scalar.alias && index === scalar.index,
        );
        if (port >= 0) return columnOf(range, port);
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
