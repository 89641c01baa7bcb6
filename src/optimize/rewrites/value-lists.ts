// σ[id ∈ list](E) becomes V ⋈ E, where V is the set of the list's values. So does σ[id = a || id = b](E). An engine can
// then reach E's rows through its index, where it would test each row against a list, or against an `||` of strings.
// Side condition: the values are literals or params, and V holds each once and no null, so no row of a bag is repeated.
// It is done for a table's key outside a step, unless an equality with a constant or with a derived relation already
// leads to the table's rows.
import { at } from "../../diagnostics/unreachable.js";
import { withNullability, type ScalarType } from "../../language/types.js";
import { elementSet } from "../../normalize/elements.js";
import type { Alias, Body, Definition, Origin, Scalar, Select, View } from "../../normalize/ir.js";
import { alike, columnOf, equalitySides, present, rangeOver, test } from "../../normalize/scalars.js";
import { mapBody } from "../../normalize/walk.js";
import { disjuncts, withEqualities } from "../analysis/choices.js";
import { canFailPerRow, conditionsOf, isOperation } from "../analysis/conditions.js";
import { mergedArms } from "../edits/merged-arms.js";
import { ruleRecursions } from "../edits/program.js";
import { unionView } from "../edits/selects.js";
import type { Rewrite, RewriteTarget } from "../rewrite.js";

type ColumnScalar = Extract<Scalar, { kind: "column" }>;

/** A condition that a column has one of the values of a view. */
interface ValueList {
  readonly column: ColumnScalar;
  readonly values: View;
}

const mostArms = 32;

const keyTypes: ReadonlySet<ScalarType["base"]> = new Set(["Int", "String", "Uuid"]);

function isGiven(value: Scalar): boolean {
  return (
    value.kind === "literal" || value.kind === "param" || (isOperation(value, "list") && value.operands.every(isGiven))
  );
}

/** The column and the value of `column == value`, where the value is given and of the column's type. */
function givenEquality(condition: Scalar): [ColumnScalar, Scalar] | undefined {
  for (const [column, value] of isOperation(condition, "equal") ? equalitySides(condition) : []) {
    if (column.kind === "column" && isGiven(value) && value.type.base === column.type.base) return [column, value];
  }
  return undefined;
}

/** The values of `x == a || x == b`. */
function comparedValues(condition: Scalar): ValueList | undefined {
  const cases = disjuncts(condition).map(givenEquality);
  const [column] = cases[0] ?? [];
  if (!column || cases.length > mostArms) return undefined;
  const values = cases.flatMap((one) => (one && alike(one[0], column) ? [one[1]] : []));
  if (values.length < cases.length) return undefined;
  const relation = { name: "listed", columns: [{ label: "value", type: withNullability(column.type, false) }] };
  const arms = values.map((value) => ({ ranges: [], where: present(value), outputs: [value] }));
  return { column, values: unionView(relation, arms, true) };
}

/** The values of `x in list`. */
function listedValues(condition: Scalar, { elementTypes }: RewriteTarget): ValueList | undefined {
  if (!isOperation(condition, "contains")) return undefined;
  const [list, column] = [at(condition.operands, 0), at(condition.operands, 1)];
  if (column.kind !== "column" || !isGiven(list) || list.type.base !== "List") return undefined;
  const { base } = list.type.element;
  return base === column.type.base && elementTypes.includes(base)
    ? { column, values: elementSet("listed", list) }
    : undefined;
}

function valueListIn(written: Scalar, target: RewriteTarget): ValueList | undefined {
  // Every engine takes one equality, or an `||` of them on an Int, to its index.
  const compared = disjuncts(written).map(givenEquality);
  if (compared.every((one) => one && (compared.length === 1 || one[0].type.base === "Int"))) return undefined;
  const condition = withEqualities(written);
  const list = comparedValues(condition) ?? listedValues(condition, target);
  return list && keyTypes.has(list.column.type.base) ? list : undefined;
}

/** The ranges that an equality ties to a given value, or to a relation that is not a table. */
function lookedUp({ ranges, where }: Select): Set<Alias> {
  const leads = (key: Scalar): boolean =>
    isGiven(key) ||
    (key.kind === "column" && ranges.some(({ alias, relation }) => alias === key.alias && !relation.table));
  return new Set(
    where
      .flatMap(equalitySides)
      .flatMap(([own, key]) => (own.kind === "column" && own.type.base !== "Bool" && leads(key) ? [own.alias] : [])),
  );
}

/** The select with a join for at most one list of each table. The views for those go into `views`. */
function withJoins(select: Select, target: RewriteTarget, views: View[]): Select {
  return select.where.reduce((joined, condition) => {
    const list = valueListIn(condition, target);
    const table = select.ranges.find(
      ({ alias, relation, on }) => alias === list?.column.alias && relation.table && !on,
    );
    if (!list || !table || lookedUp(joined).has(table.alias)) return joined;
    views.push(list.values);
    const range = rangeOver(list.values.relation);
    // An engine tests a table's rows before it joins them, so the list must still keep arithmetic from the others.
    const kept = conditionsOf(select).some(canFailPerRow) ? [condition] : [];
    const join = test("equal", list.column, columnOf(range, 0));
    const where = joined.where.flatMap((one) => (one === condition ? [...kept, join] : one));
    return { ...joined, ranges: [range, ...joined.ranges], where };
  }, select);
}

function withMergedArms(body: Body): Body {
  return body.kind === "union" && body.arms.length <= mostArms ? { ...body, arms: mergedArms(body.arms) } : body;
}

export const valueLists: Rewrite = {
  name: "value-lists",
  apply(program, { target, note }) {
    const [first] = ruleRecursions(program);
    if (!first) return program;
    const noted = (views: readonly View[], origin: Origin): readonly View[] => {
      if (views.length > 0) note(origin, "looks a table's rows up from a list of values");
      return views;
    };
    const definitions = program.definitions.flatMap((definition): Definition[] => {
      const views: View[] = [];
      const change = (select: Select): Select => withJoins(select, target, views);
      const changed: Definition =
        definition.kind === "view"
          ? { ...definition, body: mapBody(withMergedArms(definition.body), change) }
          : { ...definition, equations: definition.equations.map((one) => ({ ...one, base: one.base.map(change) })) };
      const { origin } = definition.kind === "view" ? first : definition;
      return [...noted(views, origin), changed];
    });
    const views: View[] = [];
    const result = withJoins(program.result, target, views);
    return { ...program, definitions: [...definitions, ...noted(views, first.origin)], result };
  },
};
