import type { NamedQuery } from "../typecheck/ir.js";
import { arrange } from "./arrange.js";
import type { OpenDefinition } from "./catalog.js";
import { Decorrelator } from "./decorrelate.js";
import { Flattener } from "./flatten.js";
import { withGates } from "./gates.js";
import type { Program, Relation, Select } from "./ir.js";
import { createBudget } from "./limits.js";
import { topContext } from "./flatten-context.js";
import { withSortKeys } from "./rows.js";
import { inRuleForm } from "./rules.js";

export interface Normalization {
  /** The flat joins, before any definition is closed or hoisted. */
  readonly flat: () => Program;
  /** Computes what may fail or never end only for the rows and the branches that use it. */
  readonly program: Program;
  /**
   * Where that makes a difference, a form with the same rows that may compute more, and so fail where the first does
   * not. Its subqueries depend on less, so it may have a single statement, or a rewrite, that the first has not.
   */
  readonly eager: (() => Program) | null;
}

/** A query that is only the value of a one-row subquery, such as a `size`, is that subquery. */
function unwrapped(select: Select): Select {
  const [value, ...others] = select.outputs;
  const alone = select.ranges.length + select.where.length + others.length === 0;
  return alone && value?.kind === "subquery" && value.aggregate === null ? value.select : select;
}

/** A change to the definitions while they may still mention outer rows. */
export type OpenRewrite = (open: ReadonlyMap<Relation, OpenDefinition>) => ReadonlyMap<Relation, OpenDefinition>;

export function normalizeInStages({ body, span }: NamedQuery, rewrite: OpenRewrite = (open) => open): Normalization {
  const spend = createBudget(span);
  const flattener = new Flattener(body, spend);
  const { arm, order: terms } = flattener.single(body, topContext("bag"));
  const { select, order } = withSortKeys(unwrapped(arm), terms);
  const open = rewrite(flattener.catalog.definitions);
  const common = { order, columns: body.columns, span };

  const close = (decorrelator: Decorrelator): Program => {
    const result = decorrelator.close(select);
    const hoisted = arrange({ ...common, definitions: decorrelator.definitions, result });
    return arrange({ ...hoisted, definitions: inRuleForm(hoisted.definitions) });
  };
  const gated = withGates(open, select);
  const exact = new Decorrelator(gated, spend, true);
  const program = close(exact);
  const differs = gated !== open || exact.hasExcludedRows;
  return {
    flat: () => arrange({ ...common, definitions: [...open.values()].map((one) => one.definition), result: select }),
    program,
    eager: differs ? () => close(new Decorrelator(open, createBudget(span), false)) : null,
  };
}

export function normalize(query: NamedQuery): Program {
  return normalizeInStages(query).program;
}
