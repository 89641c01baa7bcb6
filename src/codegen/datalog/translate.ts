// The paper's toDL: a predicate for each relation of λIR, and rules for each of its arms.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { known } from "../../diagnostics/unreachable.js";
import type { Program, Relation, Scalar, Select } from "../../normalize/ir.js";
import { literal, scan } from "../../normalize/scalars.js";
import { mapSelects, replaceIn } from "../../normalize/walk.js";
import type { Param } from "../../typecheck/ir.js";
import type { Value } from "../../language/types.js";
import { rowsOf } from "./bodies.js";
import { attributesOf, one, termsOf } from "./cells.js";
import { derive, forbid, type DatalogContext } from "./context.js";
import { readTable, writeResult } from "./files.js";
import { overSetsOnly, type SetDefinition } from "./sets.js";
import { subsumptionsOf } from "./subsumption.js";
import { atom, compare, variable, type DatalogProgram, type Literal, type Predicate } from "./tree.js";

/** Datalog has no placeholders, so a param without a value is a table of one row. */
function withoutParams(program: Program, literals: ReadonlyMap<string, Value>): Program {
  const tables = new Map<Param, Relation>();
  const valueOf = (scalar: Scalar): Scalar | undefined => {
    if (scalar.kind !== "param") return undefined;
    const { param, type } = scalar;
    const value = literals.has(param.name) ? literals.get(param.name) : param.default;
    if (value !== undefined) return literal(value, type);
    const table = tables.get(param) ?? { name: `param_${param.name}`, columns: [{ label: param.name, type }] };
    tables.set(param, table);
    return { kind: "subquery", aggregate: null, select: scan(table), type };
  };
  const change = (select: Select): Select => replaceIn(select, valueOf);
  const definitions = program.definitions.map((definition) => mapSelects(definition, change));
  return { ...program, definitions, result: change(program.result) };
}

function readInput(context: DatalogContext, { name, columns, table }: Relation): Predicate {
  const file = `${table?.name ?? name}.csv`;
  const predicate = readTable({ ...context, name: table?.name ?? name }, file, columns);
  if (table) return predicate;
  const [count, locals] = [variable("n", "number"), predicate.attributes];
  const rows = { atom: atom(predicate, locals), tests: [], locals };
  const counted: Literal = { kind: "aggregation", result: count, function: "count", target: null, ...rows };
  forbid(context, [[counted, compare(count, "!=", one)]], `${file} must have exactly one row`);
  return predicate;
}

function declare({ relation, fix, best }: SetDefinition): Predicate {
  const subsumptions = best && subsumptionsOf(relation, best);
  return { name: relation.name, attributes: attributesOf(relation.columns), role: "named", fix, subsumptions };
}

export function translate(
  program: Program,
  name: string,
  literals: ReadonlyMap<string, Value>,
): DatalogProgram & { warnings: Diagnostic[] } {
  const { definitions, result } = overSetsOnly(withoutParams(program, literals));
  const predicates = new Map(definitions.map((definition) => [definition.relation, declare(definition)]));
  const top: DatalogContext = {
    rules: [],
    size: { terms: 0 },
    warnings: [],
    problem: { name: "problem", attributes: [variable("message", "symbol")], role: "named" },
    predicateOf: (relation) => {
      if (!predicates.has(relation)) predicates.set(relation, readInput(top, relation));
      return known(predicates.get(relation));
    },
    name,
    span: program.span,
    fix: undefined,
    rows: new Map(),
  };

  for (const { relation, arms, fix } of definitions) {
    const context: DatalogContext = { ...top, name: relation.name, span: fix ?? top.span, fix };
    for (const arm of arms) {
      const { cases, cells } = rowsOf(context, arm);
      derive(context, atom(top.predicateOf(relation), termsOf(cells, relation.columns)), cases);
    }
  }
  const { cases, cells } = rowsOf(top, { ...result, outputs: result.outputs.slice(0, program.columns.length) });
  const output = writeResult(top, cases, cells, program.columns);
  return { rules: top.rules, output, problem: top.problem, warnings: top.warnings };
}
