// The T-LINQ rules, by evaluation: each row variable is bound to the cells of the join built so far, so that
// intermediate rows vanish.
import { at, unreachable } from "../diagnostics/unreachable.js";
import type { Expression, Query, RowVariable } from "../typecheck/ir.js";
import type { IrNode } from "../typecheck/nodes.js";
import { useCounts } from "../typecheck/uses.js";
import type { Column } from "../language/types.js";
import { Catalog } from "./catalog.js";
import { aggregateRow, leftJoinRows, setArms } from "./correlated.js";
import { Definitions, literalCount } from "./definitions.js";
import { flattenExpression } from "./expressions.js";
import type { Flattening } from "./flattening.js";
import type { Scalar, Select } from "./ir.js";
import type { Budget } from "./limits.js";
import { binding, topPlace, underJoin, type Place } from "./place.js";
import { asBranch, conformTo, nest, restrict, totalOrder, unordered, type Rows } from "./rows.js";
import { scan } from "./scalars.js";
import { cutPoints, isLight, isOpen, isWorthSharing, overflows, spreads } from "./sharing.js";

export class Flattener implements Flattening {
  readonly catalog = new Catalog();
  readonly #uses: ReadonlyMap<IrNode, number>;
  readonly #spend: Budget;
  readonly #definitions: Definitions;
  readonly #light = new Map<Query, boolean>();

  constructor(root: Query, spend: Budget) {
    this.#uses = useCounts(root);
    this.#spend = spend;
    const nodes = [...this.#uses.keys()];
    this.#definitions = new Definitions(this, nodes);
    for (const query of cutPoints(nodes)) this.read(query, topPlace("bag"));
  }

  single(query: Query, place: Place): { arm: Select; order: Rows["order"] } {
    const rows = this.rows(query, place);
    const { arms, order } = rows.arms.length === 1 && !overflows(rows) ? rows : this.read(query, place);
    return { arm: at(arms, 0), order };
  }

  rows(query: Query, place: Place): Rows {
    this.#spend(1 + query.columns.length);
    if (this.#definitions.has(query) && !this.#light.get(query)) return this.read(query, place);
    if ((this.#uses.get(query) ?? 1) === 1) return this.expand(query, place);
    if (!this.#light.has(query)) this.#light.set(query, isLight(this.expand(query, topPlace("bag"))));
    return this.#light.get(query) ? this.expand(query, { ...place, mode: "bag" }) : this.read(query, place);
  }

  source(query: Query, place: Place): Rows {
    const rows = this.rows(query, place);
    return spreads(query, rows, place.copies) && !overflows(rows) ? rows : this.read(query, place);
  }

  #each(source: Rows, row: RowVariable, place: Place, build: (arm: Select, inside: Place) => Select[]): Rows {
    const inside = (arm: Select): Place => binding(place, row, arm.outputs, source.arms.length);
    return { arms: source.arms.flatMap((arm) => build(arm, inside(arm))), order: source.order };
  }

  expand(query: Query, place: Place): Rows {
    switch (query.kind) {
      case "table":
        return unordered([scan(this.catalog.table(query.table), place.name)]);
      case "parameter":
        return unordered([scan(this.#definitions.relationOf(query.parameter), place.name)]);
      case "fix":
        return this.#definitions.fixRows(query, place);
      case "values": {
        const arms = query.rows.map((row) => ({ ranges: [], where: [], outputs: this.scalars(row, place) }));
        return unordered(arms.map((arm) => conformTo(arm, query.columns)));
      }
      case "map": {
        const source = this.source(query.source, { ...place, name: query.row.name });
        return this.#each(source, query.row, place, (arm, inside) => [
          { ...arm, outputs: this.scalars(query.outputs, inside) },
        ]);
      }
      case "filter": {
        const source = this.source(query.source, { ...place, name: place.name ?? query.row.name });
        return this.#each(source, query.row, place, (arm, inside) => [
          restrict(query.isBranch ? asBranch(arm) : arm, this.scalar(query.condition, inside)),
        ]);
      }
      case "flatMap": {
        const source = this.source(query.source, { ...underJoin(place), name: query.row.name });
        const { arms } = this.#each(source, query.row, underJoin(place), (outer, inside) =>
          this.rows(query.body, inside).arms.map((inner) => nest(outer, inner)),
        );
        return unordered(arms);
      }
      case "leftJoin":
        return leftJoinRows(this, query, { ...underJoin(place), name: undefined });
      case "unionAll":
        return unordered(query.arms.flatMap((arm) => this.conformed(arm, query.columns, place)));
      case "distinct":
      case "union":
      case "except":
      case "intersect": {
        const absorbed = place.mode === "set" || (place.mode === "joined" && isOpen(query));
        return absorbed ? unordered(setArms(this, query, place)) : this.read(query, place);
      }
      case "group":
        return query.keys.length === 0 && isOpen(query) ? aggregateRow(this, query, place) : this.read(query, place);
      case "sort": {
        const { arm } = this.single(query.source, { ...place, name: place.name ?? query.row.name });
        const inside = binding(place, query.row, arm.outputs);
        const keys = query.keys.map(({ value, descending }) => ({ value: this.scalar(value, inside), descending }));
        return { arms: [arm], order: totalOrder(keys, arm.outputs) };
      }
      case "limit":
      case "offset":
        return literalCount(query) === undefined ? this.#definitions.numbered(query, place) : this.read(query, place);
      default:
        return unreachable(query);
    }
  }

  conformed(query: Query, columns: readonly Column[], place: Place): Select[] {
    return this.rows(query, place).arms.map((arm) => conformTo(arm, columns));
  }

  read(query: Query, place: Place): Rows {
    return this.#definitions.read(query, place);
  }

  scalars(expressions: readonly Expression[], place: Place): Scalar[] {
    return expressions.map((expression) => this.scalar(expression, place));
  }

  scalar(expression: Expression, place: Place): Scalar {
    let scalar = place.scalars.get(expression);
    if (scalar) return scalar;
    this.#spend(1);
    if (!this.#definitions.has(expression)) scalar = flattenExpression(this, expression, place);
    const shared = (this.#uses.get(expression) ?? 1) > 1 && expression.kind !== "column";
    if (!scalar || (shared && isWorthSharing(scalar))) scalar = this.#definitions.sharedScalar(expression, place);
    place.scalars.set(expression, scalar);
    return scalar;
  }
}
