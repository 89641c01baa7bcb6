// Without an index, the search for a slice would scan a table in each of its rounds, which is far slower than one copy
// of all of it. So a run first asks the catalog about each look-up, and binds the answers as params of the copy.
import type { Range, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { conjuncts, equalitySides, literal, rangeOver, test } from "../../../normalize/scalars.js";
import { freeAliases } from "../../../normalize/walk.js";
import { indexedTypes } from "../../../optimize/analysis/ties.js";
import { intType } from "../../../language/types.js";
import type { Span } from "../../../diagnostics/span.js";
import { indexedParam } from "../plan.js";

/** The columns of a range that are equated with values from the ranges before it, in a way that an index can serve. */
function keyColumns({ ranges, where }: Select, range: Range): number[] {
  const earlier = new Set(ranges.slice(0, ranges.indexOf(range)).map(({ alias }) => alias));
  const isEarlier = (scalar: Scalar): boolean => [...freeAliases([scalar])].some((alias) => earlier.has(alias));
  return where
    .flatMap(conjuncts)
    .flatMap(equalitySides)
    .filter(([own]) => indexedTypes.has(own.type.base))
    .flatMap(([own, other]) =>
      own.kind === "column" && own.alias === range.alias && isEarlier(other) ? [own.index] : [],
    );
}

export const checkColumns: Relation["columns"] = [{ label: "one", type: intType }];

export class IndexChecks {
  readonly #span: Span;
  readonly #asked: Readonly<{ table: Relation; columns: readonly number[] }>[] = [];

  constructor(span: Span) {
    this.#span = span;
  }

  /** Conditions that all hold if each table that these selects look rows up in has an index for it. */
  conditionsFor(selects: readonly Select[]): Scalar[] {
    const places = new Set<number>();
    for (const select of selects) {
      for (const range of select.ranges) {
        const columns = range.relation.table ? keyColumns(select, range) : [];
        if (columns.length > 0) places.add(this.#placeOf(range.relation, columns));
      }
    }
    return [...places].map((place) => {
      const param = { name: indexedParam(place), type: intType, default: undefined, span: this.#span };
      return test("equal", { kind: "param", param, type: intType }, literal(1n, intType));
    });
  }

  /** For each of the conditions' params, a select that has a row if the index exists. */
  selects(): Select[] {
    return this.#asked.map((lookup) => ({
      ranges: [{ ...rangeOver({ name: "found", columns: checkColumns }), source: { kind: "indexes", ...lookup } }],
      where: [],
      outputs: [literal(1n, intType)],
    }));
  }

  #placeOf(table: Relation, columns: readonly number[]): number {
    const place = this.#asked.findIndex((one) => one.table === table && one.columns.join() === columns.join());
    return place >= 0 ? place : this.#asked.push({ table, columns }) - 1;
  }
}
