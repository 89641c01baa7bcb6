// Where an iteration copies its tables, it copies only the rows that it may read.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { dialects } from "../../src/engines/dialects.js";
import { planQuery } from "../../src/codegen/compile.js";
import { precompile } from "../../src/library/modules/precompile.js";
import { engines } from "../support/engines.js";
import { openConnection, type Handle } from "./handles.js";
import { queryOf, runCompiled, useDatabase } from "./programs.js";

// 1 → 2 → 3 → 4 → 2, with 1 → 2 twice and a link to nowhere from 3; 9 → 3; and 100 links that touch none of these.
const far = Array.from({ length: 100 }, (_, index) => `(${100 + index}, ${101 + index}, 4611686018427387904)`);
const setUp = `CREATE TABLE links (a int, b int, w bigint NOT NULL);
  INSERT INTO links VALUES (1, 2, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1), (4, 2, 1), (3, NULL, 1), (NULL, 7, 1), (9, 3, 1), ${far.join()};
  CREATE TABLE marks (id int NOT NULL, tag varchar(9) NOT NULL);
  INSERT INTO marks VALUES (1, 'start'), (3, 'shut'), (4, 'Start'), (150, 'shut'), (151, 'shut')`;
const indexes = ["links (a)", "links (b)", "marks (id)"].map((on, number) => `CREATE INDEX key_${number} ON ${on}`);

const prelude = `table links(a: Int?, b: Int?, w: Int)
  table marks(id: Int, tag: String)
  let one = for m in marks where m.id == 1 yield (n = if m.id > 0 then m.id else null)
  let next = (r) -> for p in r, l in links where l.a == p.n yield (n = l.b)
  let reached = fix(one, (r) -> distinct(next(r)))
`;

const whole = 108;

/** A program, its rows, and how many rows of `links` are copied. */
const cases: [name: string, term: string, rows: string, copied: number][] = [
  ["a closure from one place", "reached", "1 2 3 4 null", 6],
  ["the result reads the table again, duplicates included", "next(reached)", "2 2 2 3 4 null", 6],
  [
    "the result reads it by its other column",
    "for p in reached, l in links where l.b == p.n yield (n = l.a)",
    "1 1 2 3 4 9",
    7,
  ],
  [
    "the result counts all of it",
    "unionAll(reached, links.map((l) -> (n = l.a))).groupBy((x) -> 0, (x) -> (n = count(x)))",
    "113",
    whole,
  ],
  [
    "the result filters it",
    "unionAll(reached, for l in links where isNull(l.a) || l.a == 1 yield (n = l.b))",
    "1 2 2 2 3 4 7 null",
    7,
  ],
  [
    "a self-join in the step",
    "fix(one, (r) -> distinct(for p in r, k in links, l in links where k.a == p.n && l.a == k.b yield (n = l.b)))",
    "1 2 3 4 null",
    6,
  ],
  [
    "links in either direction",
    `fix(one, (r) -> distinct(for p in r, l in links where l.a == p.n || l.b == p.n
      yield (n = if l.a == p.n then l.b else l.a)))`,
    "1 2 3 4 9 null",
    7,
  ],
  [
    "a negated subquery",
    "fix(one, (r) -> distinct(next(r).filter((p) -> isEmpty(links.filter((l) -> l.b == p.n && l.a == 9)))))",
    "1 2",
    7,
  ],
  [
    "a left join that must find its match",
    `leftJoin(reached, links, (p, l) -> l.a == p.n, (p, l) -> (n = p.n, w = l.w))
      .filter((x) -> isNull(x.w)).map((x) -> (n = x.n))`,
    "null",
    6,
  ],
  ["a difference, in which nulls are equal", "except(reached, links.map((l) -> (n = l.a)))", "", whole],
  [
    "a step that takes rows away",
    "fix(one, (r) -> distinct(next(r).filter((p) -> p.n != 4 || isEmpty(r.filter((q) -> q.n == 3)))), allow(P2, P4))",
    "1 2 3",
    6,
  ],
  [
    "starts from a subquery",
    `fix(for l in links where l.a in marks.filter((m) -> m.tag == "start").map((m) -> m.id) yield (n = l.b),
      (r) -> distinct(next(r)))`,
    "2 3 4 null",
    6,
  ],
  [
    "a step that is not linear",
    `fix(for l in links where l.a == 1 yield (x = l.a, y = l.b), (r) ->
      distinct(for p in r, q in r, l in links where p.x == q.x && l.a == q.y yield (x = p.y, y = l.b)), allow(P4))
      .map((p) -> (n = p.y))`,
    "2 2 2 3 4 null",
    6,
  ],
  [
    "a key that is computed",
    "fix(one, (r) -> distinct(for p in r, l in links where l.a == p.n + 7 yield (n = l.b)))",
    "1",
    whole,
  ],
  [
    "a condition that overflows on rows beyond a shut place",
    `fix(values((n = 3)), (r) -> distinct(for p in r, l in links
      where l.a == p.n && (if p.n < 50 then l.w * 2 > 0 else false) yield (n = if p.n == 4 then 198 else coalesce(l.b, 0))))`,
    "0 198 3 4",
    6,
  ],
  ...([1, 2, 40] as const).map((bound): (typeof cases)[number] => [
    `a depth of at most ${bound}`,
    `fix(values((n = 160, d = 0)), (r) -> distinct(for p in r, l in links where l.a == p.n && p.d + 1 <= ${bound}
      yield (n = coalesce(l.b, 0), d = p.d + 1)), allow(P6)).filter((p) -> p.d == ${bound}).map((p) -> (n = p.n))`,
    String(160 + bound),
    Math.min(bound + 1, 40),
  ]),
];

describe.each(engines.filter((engine) => engine !== "duckdb"))("%s", (engine) => {
  const database = useDatabase(engine, [setUp, ...indexes].join(";\n"));
  let handle: Handle;
  beforeAll(async () => void (handle = await openConnection[engine](database.url)));
  afterAll(() => handle.close());

  test.each(cases)("%s", async (_name, term, rows) => {
    // A module's plan for this strategy copies the tables on every connection.
    const compiled = precompile(queryOf(prelude + term), { dialect: engine, optimize: false });
    const found = await runCompiled(compiled, { db: handle.db, strategy: "iterate" });
    expect(
      found
        .map(String)
        .map((row) => row || "null")
        .sort()
        .join(" "),
    ).toBe(rows);
  });

  test.each(engine === "postgres" ? cases : [])("the rows copied: %s", async (_name, term, _rows, copied) => {
    const options = { dialect: dialects[engine], optimize: false, strategy: "iterate", copyTables: true } as const;
    const { steps } = planQuery(queryOf(prelude + term), options);
    const [snapshot] = steps.flatMap((step) => (step.kind === "snapshot" ? step.copies : []));
    const [links] = steps.flatMap((step) =>
      step.kind === "materialize" && step.table === "rqlc_t_links" ? [step] : [],
    );
    const tag = links && /tag = (\d)/.exec(links.query.sql)![1];
    // The only params are the answers of the index checks.
    const rowsIf = async (indexed: string) =>
      (await database.query(snapshot!.query.sql.replace(/\$\d+/g, indexed))).filter(
        ([first]) => !tag || String(first) === tag,
      );
    expect(await rowsIf("1")).toHaveLength(copied);
    expect(await rowsIf("0")).toHaveLength(whole);
  });

  async function indexAnswers(program: string): Promise<number[]> {
    const options = { dialect: dialects[engine], optimize: false, strategy: "iterate", copyTables: true } as const;
    const { steps } = planQuery(queryOf(program), options);
    const checks = steps.flatMap((step) => (step.kind === "snapshot" ? (step.indexChecks ?? []) : []));
    return Promise.all(checks.map(async ({ sql }) => (await handle.send(sql)).length));
  }

  test("the index checks tell an indexed column from another", async () => {
    const answers = (column: string): Promise<number[]> =>
      indexAnswers(
        `${prelude} fix(one, (r) -> distinct(for p in r, l in links where l.${column} == p.n yield (n = l.b)))`,
      );
    expect([await answers("a"), await answers("w")]).toEqual([[1], [0]]);
  });

  // The search would scan the table in each of its rounds.
  test.each([
    ["String", "varchar(9)", [1]],
    ...(
      {
        postgres: [["String", "char(9)", [0]]],
        mariadb: [["String", "varchar(9) character set ascii", [0]]],
        sqlite: [["Int", "", [0]]],
      } as const
    )[engine],
    ["Float", "real", []],
  ] as const)("an index counts only if it serves the comparison: %s as '%s'", async (type, native, expected) => {
    await database.execute(`DROP TABLE IF EXISTS pairs; CREATE TABLE pairs (a ${native}, b ${native});
      CREATE INDEX pairs_a ON pairs (a)`);
    const program = `table pairs(a: ${type}?, b: ${type}?)
      param start: ${type}?
      fix(values((n = start)), (r) -> distinct(for p in r, l in pairs where l.a == p.n yield (n = l.b)))`;
    expect(await indexAnswers(program)).toEqual(expected);
  });
});
