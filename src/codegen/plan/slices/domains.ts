// The domain of a column is a set that holds every value which the column can have in any round. Each column is followed
// alone, so the domains form a linear, monotone recursion that makes no values, whatever the program's own is like:
//
//   trips(place, hops) = (origin, 0) ∪ for t in trips, r in roads where r.a == t.place yield (r.b, t.hops + 1)
//   places(value)      = (origin)    ∪ for p in places, r in roads where r.a == p.value yield (r.b)
import { at } from "../../../diagnostics/unreachable.js";
import type { Body, Definition, Equation, Program, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { columnOf, rangeOver } from "../../../normalize/scalars.js";
import { relationsOf, selectsOfBody, withLocals } from "../../../normalize/walk.js";
import { aggregateTraits } from "../../../language/aggregates.js";
import { intType, sameBase, withNullability } from "../../../language/types.js";
import { SelectAccess, type Domains, type Values } from "./access.js";
import { depthBoundOf, type DepthBound } from "./depth.js";

interface Domain {
  readonly of: Relation;
  readonly index: number;
  /** Holds the value, and under a depth bound its level. */
  readonly relation: Relation;
  readonly depth: DepthBound | null;
}

/** The output of a body's selects from which a column takes its values, if it takes them from one. */
function outputFor(body: Body, index: number): number | null {
  if (body.kind === "rank") return index < body.select.outputs.length ? index : null;
  if (body.kind !== "group" || index < body.keys) return index;
  const aggregate = at(body.aggregates, index - body.keys);
  return aggregateTraits[aggregate.function].picks ? aggregate.index : null;
}

export class ColumnDomains implements Domains {
  readonly #definitions = new Map<Relation, Definition>();
  readonly #domains = new Map<Relation, Domain[]>();
  /** In the order in which they were asked for. */
  readonly #asked = new Set<Domain>();
  readonly #unknown = new Set<Domain>();

  constructor({ definitions }: Program) {
    for (const one of withLocals(definitions)) for (const own of relationsOf(one)) this.#definitions.set(own, one);
  }

  of(relation: Relation, index: number): Values | null {
    const domain = this.#domainsOf(relation)[index];
    if (!domain || this.#unknown.has(domain)) return null;
    this.#asked.add(domain);
    const range = rangeOver(domain.relation, "reached");
    return [{ ranges: [range], where: [], outputs: [columnOf(range, 0)] }];
  }

  isCarried(relation: Relation, index: number): boolean {
    const passesOn = ({ ranges, outputs }: Select): boolean => {
      const output = at(outputs, index);
      const from = output.kind === "column" && output.index === index && output.alias;
      return ranges.some((range) => range.alias === from && range.relation === relation);
    };
    return this.#equationOf(relation)?.step.every(passesOn) ?? false;
  }

  /**
   * An equation for each domain that was asked for, and for those that these read, with all arms in its base. Each is
   * taken to be known until it proves not to be. The answer is then null, and all must be asked for again.
   */
  equations(): Equation[] | null {
    const equations: Equation[] = [];
    const unknownBefore = this.#unknown.size;
    for (const domain of this.#asked) {
      const base = this.#armsOf(domain);
      if (base) equations.push({ relation: domain.relation, category: "set", base, step: [] });
      else this.#unknown.add(domain);
    }
    this.#asked.clear();
    return this.#unknown.size === unknownBefore ? equations : null;
  }

  #equationOf(relation: Relation): Equation | undefined {
    const definition = this.#definitions.get(relation);
    return definition?.kind === "recursion" ? definition.equations.find((one) => one.relation === relation) : undefined;
  }

  #domainsOf(of: Relation): readonly Domain[] {
    const definition = this.#definitions.get(of);
    if (!definition) return [];
    let domains = this.#domains.get(of);
    if (!domains) {
      const alone = definition.kind === "recursion" && definition.equations.length + definition.locals.length === 1;
      const depth = alone ? depthBoundOf(at(definition.equations, 0)) : null;
      domains = of.columns.map(({ label, type }, index) => {
        const value = { label: "value", type: withNullability(type, true) };
        const columns = depth ? [value, { label: "level", type: intType }] : [value];
        return { of, index, depth, relation: { name: `${of.name}_${label}`, columns } };
      });
      this.#domains.set(of, domains);
    }
    return domains;
  }

  #armsOf(domain: Domain): Select[] | null {
    const definition = this.#definitions.get(domain.of);
    const { base = [], step = [] } = this.#equationOf(domain.of) ?? {};
    const body = definition?.kind === "view" ? definition.body : null;
    const index = body ? outputFor(body, domain.index) : domain.index;
    if (index === null) return null;
    const arms: Select[] = [];
    for (const select of body ? selectsOfBody(body) : [...base, ...step]) {
      const output = at(select.outputs, index);
      const fits = output.type.base === "Null" || sameBase(output.type, at(domain.relation.columns, 0).type);
      const values = fits ? new SelectAccess(select, this).valuesOf(output) : null;
      if (!values) return null;
      const isItself = ({ ranges }: Select): boolean => ranges.length === 1 && ranges[0]?.relation === domain.relation;
      arms.push(...values.filter((one) => !isItself(one)).map((one) => this.#withLevel(domain, select, one)));
    }
    return arms;
  }

  /** Values that do not come from the recursion's own rows are at the first level. */
  #withLevel({ of, depth }: Domain, select: Select, values: Select): Select {
    if (!depth) return values;
    const from = values.ranges.find((range) => this.#domainsOf(of).some(({ relation }) => relation === range.relation));
    const ending = (level: Scalar): Scalar[] => [...values.outputs, level];
    if (!from) return { ...values, outputs: ending(depth.start) };
    const { allowed, next } = depth.step(select, columnOf(from, 1));
    return { ...values, where: [...values.where, allowed], outputs: ending(next) };
  }
}
