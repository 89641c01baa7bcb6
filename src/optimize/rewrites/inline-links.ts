// R = B ∪ R ⋈ V with V = E ∪ F becomes R = B ∪ R ⋈ E ∪ R ⋈ F. Links that go both ways are written so. V would be
// computed whole, where the step can look a few rows up in the indexes of E and F.
// Side condition: each reader of V joins it once and not by a left join, is a set unless V is a bag, and has no condition
// that can fail on a row that V's own conditions exclude. It pays if V is made of tables, and nothing needs all of it:
// each recursion that reads it starts from a few rows, and any other reader joins it with the rows of one.
import type { Definition, Program, Select, View } from "../../normalize/ir.js";
import { rangesIn, relationsOf } from "../../normalize/walk.js";
import { inliningCanFail } from "../analysis/conditions.js";
import { estimatesFor } from "../analysis/selectivity.js";
import { dependentsOf, usesIn, type Use } from "../analysis/uses.js";
import { inlined } from "../edits/selects.js";
import type { Rewrite, RewriteContext } from "../rewrite.js";

/** Engines take only so many arms in a recursive statement. */
const mostArms = 6;

function canInline({ select, range, sink }: Use, arms: readonly Select[], distinct: boolean): boolean {
  const others = rangesIn(select).filter(({ relation }) => relation === range.relation).length - 1;
  if (others > 0 || range.on || range.source || arms.some((arm) => inliningCanFail(select, range, arm))) return false;
  if (sink.kind === "equation") return !distinct || sink.equation.category === "set";
  return sink.kind === "view" && sink.body.kind === "union" && (!distinct || sink.body.distinct);
}

function withArms(definition: Definition, replace: (arms: readonly Select[]) => Select[]): Definition {
  if (definition.kind === "recursion") {
    const equations = definition.equations.map((one) => ({ ...one, base: replace(one.base), step: replace(one.step) }));
    return { ...definition, equations };
  }
  const { body } = definition;
  return body.kind === "union" ? { ...definition, body: { ...body, arms: replace(body.arms) } } : definition;
}

function withoutView(program: Program, view: View, { note }: RewriteContext): Program {
  const { relation, body } = view;
  if (body.kind !== "union" || body.arms.length === 0) return program;
  const { arms, distinct } = body;
  if (!arms.every(({ ranges }) => ranges.length > 0 && ranges.every((one) => one.relation.table))) return program;
  const uses = usesIn(program);
  const readers = uses.of(relation);
  const recursions = [...new Set(readers.flatMap(({ sink }) => (sink.kind === "equation" ? [sink.recursion] : [])))];
  const reached = dependentsOf(program, recursions);
  const pays =
    readers.some(({ select, sink }) => sink.kind === "equation" && sink.equation.step.includes(select)) &&
    recursions.every((one) => estimatesFor(uses, one).startsFromFew) &&
    readers.every(
      ({ select, sink }) => sink.kind === "equation" || select.ranges.some((one) => reached.has(one.relation)),
    );
  if (!pays || !readers.every((use) => canInline(use, arms, distinct))) return program;

  const copies = new Map(readers.map(({ select, range }) => [select, arms.map((arm) => inlined(select, range, arm))]));
  const replace = (selects: readonly Select[]): Select[] => selects.flatMap((one) => copies.get(one) ?? [one]);
  const owners = new Set(readers.map(({ sink }) => (sink.kind === "equation" ? sink.recursion : sink)));
  const isLocal = [...owners].some((owner) => !program.definitions.some((one) => one === owner));
  if (isLocal || recursions.some(({ equations }) => replace(equations.flatMap(({ step }) => step)).length > mostArms)) {
    return program;
  }
  for (const { origin } of recursions) note(origin, `looks rows up in the tables under \`${relation.name}\``);
  const rest = program.definitions.filter((one) => !relationsOf(one).includes(relation));
  return { ...program, definitions: rest.map((one) => (owners.has(one) ? withArms(one, replace) : one)) };
}

export const inlineLinks: Rewrite = {
  name: "inline-links",
  apply(program, context) {
    // A view of tables is never changed by the inlining of another.
    const views = program.definitions.filter((one) => one.kind === "view");
    return views.reduce((changed, view) => withoutView(changed, view, context), program);
  },
};
