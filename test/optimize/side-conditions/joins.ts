// Tests of the rewrites of joins. These depend on the engine and on its indexes, so they use the differential tests'
// tables, both with indexes and without.
import { afterAll, expect, test } from "vitest";
import { explainQuery } from "../../../src/codegen/explain.js";
import { dialects } from "../../../src/engines/dialects.js";
import { openEngines } from "../../differential/engines.js";
import { expectationOf } from "../../differential/expectation.js";
import { declaration, schema, type Data, type TestedEngine } from "../../differential/generator/tables.js";
import { judge } from "../../differential/judge.js";

const rows = (text: string) => text.split(";").map((row) => row.split(",").map((cell) => (cell === "" ? null : cell)));

const item = (n: string | null, s: string, ns: string | null, ss: string) => [
  n,
  null,
  null,
  s,
  null,
  null,
  null,
  ns,
  ss,
];

/** With ties, duplicates, nulls, and strings that a column's collation takes as equal. */
const data: Data = {
  ...Object.fromEntries(Object.keys(schema).map((table) => [table, []])),
  edges: rows("1,2,5;1,3,5;1,3,5;1,4,0;2,3,1;2,0,2;3,1,2;4,4,1"),
  dag: rows(Array.from({ length: 12 }, (_, place) => `1,${place + 2},${place}`).join(";")),
  nodes: rows("1,,a,;2,1,A,true;3,1,a ,;4,1,b,false;0,2,á,;2,3,b,;1,3,B,true"),
  links: rows("a,b;A,a;a,;b,A;a ,B;B,á;a,B"),
  tolls: rows("1,2,1;1,3,2;2,3,5;7,8,9223372036854775807;7,9,9223372036854775807"),
  items: [
    item("1", "a", "[1,2,1]", '["a","a","A"]'),
    item("2", "A", "[2,null]", '["a ",null]'),
    item(null, "b", null, '["b"]'),
    item("3", "a", "[]", "[]"),
  ],
};

const prelude = `${Object.keys(schema).map(declaration).join("\n")}
param two: Int = 2
param many: Int = 11
let reach = (from) -> fix(values((k = from)), (r) -> distinct(for a in r, l in links where l.x == a.k yield (k = l.y)))
let near = distinct(tolls.filter((t) -> t.x < 7).map((t) -> (k = t.x)))
`;

export async function useJoinConditions() {
  const [indexed, plain] = [await openEngines(), await openEngines()];
  afterAll(() => Promise.all([...indexed, ...plain].map((engine) => engine.close())));
  const runs = [
    ...indexed.map((engine) => ({ engine, storage: "tuned" as const })),
    ...plain.map((engine) => ({ engine, storage: "loaded" as const })),
  ];

  /** Compares the rows with the reference evaluator's, and what `explain` says on one engine with a pattern. */
  return function check(condition: string, source: string, explained: RegExp, dialect: TestedEngine = "sqlite"): void {
    test(condition, async () => {
      const program = { source: prelude + source, params: { two: "2", many: "11" } };
      const expectation = expectationOf(program, data);
      expect(expectation.rows?.length, "rows to compare").toBeGreaterThan(0);
      const options = { dialect: dialects[dialect], optimize: true, stage: "optimized" as const };
      expect(explainQuery(expectation.query, options)).toMatch(explained);
      const way = { entry: "run", strategy: "auto", optimize: true } as const;
      const verdicts = runs.map(({ engine, storage }) => judge(engine, { program, data, storage, expectation }, way));
      expect(await Promise.all(verdicts)).toEqual(runs.map(() => "right rows"));
    });
  };
}
