// Rewrites each select that stands at the top of a definition or is the result, and places the views that this takes.
import { arrange } from "../../normalize/arrange.js";
import type { Body, Definition, Program, Relation, Scalar, Select, View } from "../../normalize/ir.js";
import { isRuleForm } from "../../normalize/shape.js";
import { mapBody, rangesIn, relationsOf, withLocals } from "../../normalize/walk.js";
import type { Column } from "../../language/types.js";

export interface Place {
  /** The relations that change from round to round there. A view that read one would be computed in each round. */
  readonly growing: ReadonlySet<Relation>;
  /** Whether repeats of the select's rows are dropped. */
  readonly isSet: boolean;
}

/** The definitions of a program, and the views that a rewrite adds to it. */
export class Views {
  readonly added: View[] = [];
  readonly #definitions = new Map<Relation, Definition>();

  constructor({ definitions }: Program) {
    for (const one of withLocals(definitions)) this.record(one);
  }

  /** Undefined for a table, and for a range that has a source of its own. */
  definitionOf(relation: Relation): Definition | undefined {
    return this.#definitions.get(relation);
  }

  bodyOf(relation: Relation): Body | undefined {
    const definition = this.definitionOf(relation);
    return definition?.kind === "view" ? definition.body : undefined;
  }

  record(definition: Definition): void {
    for (const relation of relationsOf(definition)) this.#definitions.set(relation, definition);
  }

  add(name: string, columns: readonly Column[], body: Body): Relation {
    const view: View = { kind: "view", relation: { name, columns }, body };
    this.added.push(view);
    this.record(view);
    return view.relation;
  }

  /** The set of a select's rows. */
  addSet(name: string, select: Select): Relation {
    return this.add(name, columnsFor(select.outputs, "key"), { kind: "union", arms: [select], distinct: true });
  }
}

export function columnsFor(values: readonly Scalar[], label: string): Column[] {
  return values.map(({ type }) => ({ label, type }));
}

export function readsAny(select: Select, relations: ReadonlySet<Relation>): boolean {
  return rangesIn(select).some(({ relation }) => relations.has(relation));
}

export interface SelectChanges {
  readonly select: (select: Select, place: Place) => Select;
  /** Then, for an arm of a step in rule form: arms with the same rows. The recursion has `arms` of them so far. */
  readonly rule?: (arm: Select, place: Place, arms: number) => readonly Select[];
}

/** Goes in dependency order, so `views` shows what a select reads as it has been rewritten. */
export function rewriteTopSelects(program: Program, views: Views, changes: SelectChanges): Program {
  let changed = false;
  const change = (select: Select, place: Place): Select => {
    const result = changes.select(select, place);
    changed ||= result !== select;
    return result;
  };

  function rewritten(definition: Definition, outside: ReadonlySet<Relation>): Definition {
    if (definition.kind === "view") {
      const { body } = definition;
      const place = { growing: outside, isSet: body.kind === "union" && body.distinct };
      const view = { ...definition, body: mapBody(body, (select) => change(select, place)) };
      views.record(view);
      return view;
    }
    const growing = new Set([...outside, ...withLocals([definition]).flatMap(relationsOf)]);
    const locals = definition.locals.map((local) => rewritten(local, growing));
    const isRules = isRuleForm(definition);
    let count = definition.equations.flatMap(({ step }) => step).length;
    const equations = definition.equations.map((equation) => {
      const place = { growing, isSet: equation.category === "set" };
      const step = equation.step.flatMap((arm) => {
        const one = change(arm, place);
        const arms = (isRules && changes.rule?.(one, place, count)) || [one];
        count += arms.length - 1;
        changed ||= arms[0] !== one;
        return arms;
      });
      // The first round of a step that counts rows reads the base with its duplicates.
      const base = equation.base.map((arm) => change(arm, { growing: outside, isSet: place.isSet && isRules }));
      return { ...equation, base, step };
    });
    return { ...definition, locals, equations };
  }

  const definitions = program.definitions.map((definition) => rewritten(definition, new Set()));
  const result = change(program.result, { growing: new Set(), isSet: false });
  return changed ? arrange({ ...program, definitions: [...definitions, ...views.added], result }) : program;
}
