import { at } from "../../../diagnostics/unreachable.js";
import type { Body, Relation, Select } from "../../../normalize/ir.js";
import { restrict } from "../../../normalize/rows.js";
import { literal, scan, test } from "../../../normalize/scalars.js";
import { intType } from "../../../language/types.js";
import { derived } from "../writer/derived.js";

/** A select that has a row for each row that two relations hold a different number of times. It reads `a`'s columns. */
export function difference(a: Relation, b: Relation): Select {
  const width = a.columns.length;
  const signed = (relation: Relation, sign: bigint): Select => {
    const all = scan(relation);
    return { ...all, outputs: [...all.outputs.slice(0, width), literal(sign, intType)] };
  };
  const columns = [...a.columns, { label: "balance", type: intType }];
  const both = derived("both_states", columns, {
    kind: "union",
    arms: [signed(a, 1n), signed(b, -1n)],
    distinct: false,
  });
  const body: Body = {
    kind: "group",
    select: scan(both),
    keys: width,
    aggregates: [{ function: "sum", index: width }],
  };
  const tally = scan(derived("tally", columns, body));
  const balance = at(tally.outputs, width);
  return { ...restrict(tally, test("notEqual", balance, literal(0n, intType))), outputs: [balance] };
}
