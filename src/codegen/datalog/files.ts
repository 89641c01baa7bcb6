// Input and output: tables read from CSV files, and the result as Soufflé prints it.
import { at } from "../../diagnostics/unreachable.js";
import type { Column, ScalarType, BaseType } from "../../language/types.js";
import { mergeOutcomes, where, whereNull, wherePresent, type Outcome } from "./cases.js";
import { attributesOf, nullCell, nonNullCell, termsOf, type Cell } from "./cells.js";
import { derive, forbid, type DatalogContext } from "./context.js";
import {
  apply,
  atom,
  compare,
  constant,
  variable,
  type Cases,
  type Input,
  type Predicate,
  type Variable,
} from "./tree.js";

/** Soufflé would take any other spelling for another value. */
const spellings: Readonly<Record<BaseType, string | null>> = {
  Int: "-?[0-9]+",
  Bool: "true|false",
  Date: "[0-9]{4}-[0-9]{2}-[0-9]{2}",
  Uuid: "[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}",
  String: null,
  // No column of these types reaches Datalog.
  Float: null,
  Decimal: null,
  Timestamp: null,
  List: null,
  Null: null,
};

const empty = constant("");

function inputOf(name: string, attributes: readonly Variable[], input: Input): Predicate {
  return { name, attributes, role: "named", input };
}

function isParsedBySouffle({ base, nullable }: ScalarType): boolean {
  return base === "Int" && !nullable;
}

function decode(context: DatalogContext, cases: Cases, text: Variable, type: ScalarType): Outcome {
  if (!type.nullable) return { cases, cell: nonNullCell(text) };
  const value = type.base === "Int" ? apply("to_number", text) : text;
  return mergeOutcomes(context, type, [
    { cases: where(cases, compare(text, "!=", empty)), cell: nonNullCell(value) },
    { cases: where(cases, compare(text, "=", empty)), cell: nullCell(type) },
  ]);
}

/** Soufflé takes columns by position and cells as they stand, so the run fails where `--data` would read otherwise. */
function checkFile(context: DatalogContext, rows: Predicate, file: string, columns: readonly Column[]): void {
  const labels = columns.map(({ label }) => label);
  const symbols = labels.map((label) => variable(label, "symbol"));
  const cells = inputOf(`${context.name}_cells`, symbols, { file, reads: "cells" });
  forbid(
    context,
    [[atom(cells, labels.map(constant), true)]],
    `the header of ${file} must begin with ${labels.join()}`,
  );

  for (const [index, { label, type }] of columns.entries()) {
    const spelling = spellings[type.base];
    if (!spelling || isParsedBySouffle(type)) continue;
    const pattern = constant(type.nullable ? `(${spelling})?` : spelling);
    const misspelled = [atom(rows, rows.attributes), compare(pattern, "!match", at(rows.attributes, index))];
    forbid(context, [misspelled], `a cell of the column ${label} in ${file} is no ${type.base} in standard spelling`);
  }
  if (columns.some(({ type }) => type.base === "String" && type.nullable)) {
    const line = variable("line", "symbol");
    const lines = atom(inputOf(`${context.name}_lines`, [line], { file, reads: "lines" }), [line]);
    const quotedEmpty = compare(constant(',"",'), "contains", apply("cat", constant(","), line, constant(",")));
    forbid(context, [[lines, quotedEmpty]], `${file} has a quoted empty cell, which Souffle cannot tell from null`);
  }
}

export function readTable(context: DatalogContext, file: string, columns: readonly Column[]): Predicate {
  const { name } = context;
  const texts = columns.map(({ label, type }) => variable(label, isParsedBySouffle(type) ? "number" : "symbol"));
  const direct = columns.every(({ type }) => !type.nullable);
  const rows = inputOf(direct ? name : `${name}_text`, texts, { file, reads: "rows" });
  checkFile(context, rows, file, columns);
  if (direct) return rows;

  let cases: Cases = [[atom(rows, texts)]];
  const cells = columns.map(({ type }, index) => {
    const outcome = decode(context, cases, at(texts, index), type);
    cases = outcome.cases;
    return outcome.cell;
  });
  const table: Predicate = { name, attributes: attributesOf(columns), role: "named" };
  derive(context, atom(table, termsOf(cells, columns)), cases);
  return table;
}

/** The result has one attribute for each column. A nullable one is text, and null is the empty cell. */
export function writeResult(
  context: DatalogContext,
  cases: Cases,
  cells: readonly Cell[],
  columns: readonly Column[],
): Predicate {
  const text: ScalarType = { base: "String", nullable: false };
  const terms = columns.map(({ label, type }, index) => {
    const cell = at(cells, index);
    if (!type.nullable) return cell.value;
    const given = wherePresent(cases, cell);
    if (type.base === "String") {
      const message = `the column ${label} has an empty string, which the output cannot tell from null`;
      forbid(context, where(given, compare(cell.value, "=", empty)), message);
    }
    const outcome = mergeOutcomes(context, text, [
      { cases: given, cell: nonNullCell(type.base === "Int" ? apply("to_string", cell.value) : cell.value) },
      { cases: whereNull(cases, cell), cell: nonNullCell(empty) },
    ]);
    cases = outcome.cases;
    return outcome.cell.value;
  });
  const printed = columns.map((column) => (column.type.nullable ? { ...column, type: text } : column));
  const output: Predicate = { name: context.name, attributes: attributesOf(printed), role: "named" };
  derive(context, atom(output, terms), cases);
  return output;
}
