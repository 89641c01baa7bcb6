// Closes the definitions that mention an outer row, so that no engine needs LATERAL. Such a definition is computed
// for all outer rows at once, with their values as keys, and each use joins on the keys.
import { at, known } from "../diagnostics/unreachable.js";
import type { Column } from "../values/types.js";
import type { OpenDefinition } from "./catalog.js";
import { domainOf, type Context } from "./domain.js";
import type { Definition, OuterValue, Range, Relation, Scalar, Select } from "./ir.js";
import { keyedViews } from "./keyed.js";
import type { Budget } from "./limits.js";
import { columnOf, columnsOf, equalitySides, present, rangeOver, same, test } from "./scalars.js";
import { mapBody, mapScalars, mapSubqueries, relationsOf, replace, replaceIn, selectsOfBody } from "./walk.js";
import { rangesIn, scalarsOf, some, subqueriesIn, weightOfSelect, withFreshAliases, type Replacer } from "./walk.js";

/** One set of keys, and the relations that have been built for it. Its keys begin with its parent's. */
interface Scope {
  readonly parent: Scope | null;
  /** Its rows are the keys. The outermost scope has no keys. */
  readonly domain: Relation | null;
  readonly values: readonly OuterValue[];
  readonly built: Map<Relation, Relation>;
}

/** Where a select stands: its scope, what the keys are there, and what is known of the rows around it. */
interface Site extends Context {
  readonly scope: Scope;
  readonly keys: readonly Scalar[];
}

/** A range with a closed relation, and the conditions that pick its rows for this outer row. */
interface Joined {
  readonly range: Range;
  readonly conditions: readonly Scalar[];
}

/** Whether the range asks only about the outer values that its own definition was asked about. */
function passesThrough(range: Range): boolean {
  return [...(range.arguments ?? [])].every(([value, given]) => given.kind === "outer" && given.value === value);
}

function mentionsOuter(scalar: Scalar): boolean {
  return some(scalar, ({ kind }) => kind === "outer");
}

function outerBy(values: readonly OuterValue[], keys: readonly Scalar[]): Replacer {
  return (scalar) => (scalar.kind === "outer" ? at(keys, values.indexOf(scalar.value)) : undefined);
}

function keyColumns(values: readonly OuterValue[]): Column[] {
  return values.map(({ name, type }) => ({ label: name, type }));
}

function joinOn(range: Range, relation: Relation, keys: readonly Scalar[], equal: typeof same): Joined {
  const closed: Range = { alias: range.alias, relation };
  const first = relation.columns.length - keys.length;
  const conditions = keys.map((key, index) => equal(columnOf(closed, first + index), key));
  if (range.on) return { range: { ...closed, on: [...range.on, ...conditions] }, conditions: [] };
  return { range: closed, conditions };
}

export class Decorrelator {
  readonly definitions: Definition[] = [];
  readonly #open: ReadonlyMap<Relation, OpenDefinition>;
  readonly #spend: Budget;
  readonly #root: Scope = { parent: null, domain: null, values: [], built: new Map() };
  readonly #selfKeyed = new Map<Relation, Relation | null>();
  /** The relations that change from round to round of a recursion being closed. */
  readonly #growing = new Set<Relation>();

  constructor(open: ReadonlyMap<Relation, OpenDefinition>, spend: Budget) {
    this.#open = open;
    this.#spend = spend;
    // In dependency order, so that a long chain of definitions does not use up the stack.
    for (const [relation, { outer, rounds }] of open) {
      if (outer.length + rounds.length === 0) this.#build(relation, this.#root);
    }
  }

  /** Closes a select that stands at the top of a definition, and adds the scope's keys to its outputs. */
  close(select: Select, scope: Scope = this.#root): Select {
    if (!scope.domain) return this.#select(select, { scope, keys: [], ranges: [], where: [] });
    // A range that has every key already saves joining the domain.
    const first = select.ranges.some(({ on }) => on) ? select.ranges.slice(0, 1) : select.ranges;
    const carrier = first.find((range) => passesThrough(range) && this.#homeOf(range.relation, scope) === scope);
    const source = carrier
      ? { alias: carrier.alias, relation: this.#build(carrier.relation, scope) }
      : rangeOver(scope.domain);
    const keys = columnsOf(source).slice(-scope.values.length);
    const rest = { ...select, ranges: select.ranges.filter((range) => range !== carrier) };
    const closed = this.#select(rest, { scope, keys, ranges: [source], where: [] });
    return { ...closed, ranges: [source, ...closed.ranges], outputs: [...closed.outputs, ...keys] };
  }

  #select(select: Select, outside: Site): Select {
    this.#spend(weightOfSelect(select));
    const { scope, keys } = outside;
    const local = (scalar: Scalar): Scalar =>
      keys.length
        ? replace(scalar, (inner) => ("select" in inner ? inner : outerBy(scope.values, keys)(inner)))
        : scalar;
    const [ranges, where] = [[...outside.ranges], [...outside.where]];
    const site: Site = { scope, keys, ranges, where };
    const scalar = (value: Scalar): Scalar =>
      mapSubqueries(local(value), (inner) => this.#select(withFreshAliases(inner), site));
    const closedRanges = new Map<Range, Range>();
    const add = (range: Range, joined: Joined): void => {
      closedRanges.set(range, joined.range);
      ranges.push(joined.range);
      where.push(...joined.conditions);
    };
    const isReady = (condition: Scalar): boolean =>
      subqueriesIn([condition]).every((inner) => inner.ranges.every(passesThrough));

    // What needs no new domain goes first, so that it can narrow the domains of the rest.
    for (const range of select.ranges.filter(passesThrough)) {
      const home = this.#homeOf(range.relation, scope);
      const on = range.on && { on: range.on.map(scalar) };
      add(
        range,
        joinOn({ ...range, ...on }, this.#build(range.relation, home), keys.slice(0, home.values.length), same),
      );
    }
    where.push(...select.where.filter(isReady).map(scalar));
    for (const range of select.ranges.filter((one) => !passesThrough(one))) {
      const given = new Map([...known(range.arguments)].map(([value, argument]) => [value, scalar(argument)]));
      add(range, this.#call({ ...range, ...(range.on && { on: range.on.map(scalar) }), arguments: given }, site));
    }
    for (const condition of select.where.filter((one) => !isReady(one))) where.push(scalar(condition));
    return {
      ranges: select.ranges.map((range) => known(closedRanges.get(range))),
      where: where.slice(outside.where.length),
      outputs: select.outputs.map(scalar),
    };
  }

  /** Joins a relation whose outer values come from the rows at this site. */
  #call(range: Range, site: Site): Joined {
    const selfKeyed = this.#callSelfKeyed(range);
    if (selfKeyed) return selfKeyed;
    const fresh = [...known(range.arguments)].filter(([value]) => !site.scope.values.includes(value));
    const values = [...site.scope.values, ...fresh.map(([value]) => value)];
    const keys = [...site.keys, ...fresh.map(([, given]) => given)];
    const arm = domainOf(keys, site, this.#growing);
    const domain: Relation = { name: `${range.relation.name}_keys`, columns: keyColumns(values) };
    this.definitions.push({ kind: "view", relation: domain, body: { kind: "union", arms: [arm], distinct: true } });
    if (rangesIn(arm).some(({ relation }) => this.#growing.has(relation))) this.#growing.add(domain);
    const scope: Scope = { parent: site.scope, domain, values, built: new Map() };
    return joinOn(range, this.#build(range.relation, scope), keys, same);
  }

  /** The outermost scope that has all that a relation depends on. */
  #homeOf(relation: Relation, scope: Scope): Scope {
    const open = this.#open.get(relation);
    if (!open) return this.#root;
    const own = (value: OuterValue): boolean => scope.values.includes(value) && !scope.parent?.values.includes(value);
    const here = [relation, ...open.rounds].some((one) => scope.built.has(one)) || open.outer.some(own);
    return here || !scope.parent ? scope : this.#homeOf(relation, scope.parent);
  }

  #build(relation: Relation, scope: Scope): Relation {
    const open = this.#open.get(relation);
    if (!open || scope.built.has(relation)) return scope.built.get(relation) ?? relation;
    const { definition, rounds } = open;
    const closed = (one: Relation): Relation => known(scope.built.get(one));
    for (const one of relationsOf(definition)) {
      scope.built.set(one, { name: one.name, columns: [...one.columns, ...keyColumns(scope.values)] });
      this.#growing.add(closed(one));
    }
    const close = (select: Select): Select => this.close(select, scope);
    if (definition.kind === "view") {
      this.definitions.push(...keyedViews(closed(relation), scope.values.length, mapBody(definition.body, close)));
    } else {
      const equations = definition.equations.map(({ relation: own, category, base, step }) => ({
        relation: closed(own),
        category,
        base: base.map(close),
        step: step.map(close),
      }));
      this.definitions.push({ ...definition, equations });
    }
    const settled = rounds.length === 0 && !(scope.domain && this.#growing.has(scope.domain));
    if (settled) for (const one of relationsOf(definition)) this.#growing.delete(closed(one));
    return closed(relation);
  }

  #callSelfKeyed(range: Range): Joined | null {
    const open = known(this.#open.get(range.relation));
    if (!this.#selfKeyed.has(range.relation)) this.#selfKeyed.set(range.relation, this.#keyByEqualities(open));
    const relation = this.#selfKeyed.get(range.relation);
    const keys = open.outer.map((value) => known(range.arguments?.get(value)));
    return relation ? joinOn(range, relation, keys, (a, b) => test("equal", a, b)) : null;
  }

  /**
   * A view that equates each outer value with a value of its own needs no domain: that value is the key. It then does
   * not depend on the rows that ask, so a recursion can join it like a table.
   */
  #keyByEqualities({ definition, outer, rounds }: OpenDefinition): Relation | null {
    if (definition.kind !== "view" || rounds.length > 0) return null;
    const keyed = new Map(selectsOfBody(definition.body).map((arm) => [arm, this.#keyedArm(arm, outer)]));
    if ([...keyed.values()].includes(null)) return null;
    const { name, columns } = definition.relation;
    const relation = { name, columns: [...columns, ...keyColumns(outer)] };
    const body = mapBody(definition.body, (arm) => known(keyed.get(arm)));
    this.definitions.push(...keyedViews(relation, outer.length, body));
    return relation;
  }

  #keyedArm(select: Select, outer: readonly OuterValue[]): Select | null {
    const arm = this.#withoutDomains(select);
    if (!arm) return null;
    const ties = outer.map((value) => {
      const sides = arm.where.flatMap((condition) =>
        condition.kind === "operation" && condition.operator === "equal"
          ? equalitySides(condition).map(([side, key]) => ({ condition, side, key }))
          : [],
      );
      return sides.find(({ side, key }) => side.kind === "outer" && side.value === value && !mentionsOuter(key));
    });
    const keys = ties.flatMap((tie) => (tie && subqueriesIn([tie.key]).length === 0 ? [tie.key] : []));
    const inOn = arm.ranges.some(({ on }) => on?.some(mentionsOuter));
    const inAggregate = subqueriesIn(scalarsOf(arm)).some(({ outputs }) => outputs.some(mentionsOuter));
    if (keys.length < outer.length || inOn || inAggregate) return null;
    const where = arm.where.filter((condition) => !ties.some((tie) => tie?.condition === condition));
    // A null key matches nothing, and would put nulls where the outer value's type allows none.
    return replaceIn(
      { ...arm, where: [...where, ...keys.flatMap(present)], outputs: [...arm.outputs, ...keys] },
      outerBy(outer, keys),
    );
  }

  /** Closes the relations that a select reads, if none needs a domain, and leaves its own outer values as they are. */
  #withoutDomains(select: Select): Select | null {
    let possible = true;
    const close = (inner: Select): Select => {
      const { ranges, where, outputs } = mapScalars(inner, (scalar) => mapSubqueries(scalar, close));
      const joins = ranges.map((range): Joined => {
        if (!range.arguments) return joinOn(range, this.#build(range.relation, this.#root), [], same);
        const joined = this.#callSelfKeyed(range);
        possible &&= joined !== null;
        return joined ?? { range, conditions: [] };
      });
      const conditions = joins.flatMap((join) => join.conditions);
      return { ranges: joins.map(({ range }) => range), where: [...where, ...conditions], outputs };
    };
    const closed = close(select);
    return possible ? closed : null;
  }
}
