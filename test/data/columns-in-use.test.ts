// Drift stops a run only in a column that the plan reads.
import { describe, expect, test } from "vitest";
import { planQuery } from "../../src/codegen/compile.js";
import { dialects } from "../../src/engines/dialects.js";
import { run } from "../../src/index.js";
import { withConnection } from "../library/connections.js";
import { failureOf, queryOf, useDatabase } from "../runtime/programs.js";
import { engines } from "../support/engines.js";

const strategies = ["single", "iterate"] as const;

const setUp = `CREATE TABLE jobs (id BIGINT NOT NULL, parent BIGINT, note VARCHAR(9) NOT NULL);
  INSERT INTO jobs VALUES (1, NULL, 'a'), (2, 1, 'b');
  CREATE TABLE tags (job BIGINT NOT NULL, note BIGINT NOT NULL); INSERT INTO tags VALUES (2, 7)`;

// The database has only the first two of these columns of `jobs`, and `note` with another type.
const unused = [
  "params",
  "sql",
  "kind",
  "statement",
  "`select`",
  "`union`",
  "j",
  "total",
  "draft",
  "`unit price`",
  "é",
];
const tables = `table jobs(id: Int, parent: Int?, note: Int, ${unused.map((label) => `${label}: Int`).join(", ")})
  table tags(job: Int, note: Int)\n`;

const program = `${tables}
  let tree = fix(for j in jobs where isNull(j.parent) yield (id = j.id), (tree) ->
    distinct(for t in tree, j in jobs where j.parent == t.id yield (id = j.id)))
  for t in tree, g in tags where g.job == t.id yield (total = g.note, state = "j.draft")`;
const rows = [{ total: 7, state: "j.draft" }];

test("a plan lists the columns that it reads, by table", () => {
  const readsOf = (text: string) =>
    planQuery(queryOf(text), { dialect: dialects.sqlite, strategy: "auto", optimize: true }).reads;
  expect(readsOf(program)).toEqual(
    expect.arrayContaining([
      { table: "jobs", labels: ["id", "parent"] },
      { table: "tags", labels: ["job", "note"] },
    ]),
  );
  expect(readsOf(`${tables}(n = size(jobs))`)).toEqual([{ table: "jobs", labels: [] }]);
});

describe.each(engines)("on %s", (engine) => {
  const database = useDatabase(engine, setUp);

  test.each(strategies)("a word that the plan holds for another reason is no column in use: %s", async (strategy) => {
    expect(await run(program, { db: database.url, strategy })).toEqual(rows);
  });

  test("nor is it inside the application's transaction, where tables may be copied", async () => {
    await withConnection(engine, setUp, async ({ db, send }) => {
      await send("BEGIN");
      for (const strategy of strategies) expect(await run(program, { db, strategy })).toEqual(rows);
      await send("ROLLBACK");
    });
  });

  test.each([
    ["an output", "jobs.map((j) -> (n = j.note))"],
    ["a condition", "for j in jobs where j.note > 0 yield (id = j.id)"],
    ["a sort key", "jobs.map((j) -> (id = j.id, note = j.note)).sort((j) -> j.note).map((j) -> j.id)"],
    ["an aggregate", "jobs.groupBy((j) -> j.id, (j) -> (n = max(j.note)))"],
    ["a subquery", "tags.filter((g) -> size(jobs.filter((j) -> j.note == g.job)) > 0)"],
    ["a step", "fix(values((id = 1)), (r) -> distinct(for a in r, j in jobs where j.note == a.id yield (id = j.id)))"],
  ])("drift in a column that is read only in %s stops the run", async (_, query) => {
    for (const strategy of strategies) {
      const { message } = await failureOf(run(tables + query, { db: database.url, strategy }));
      expect(message.split("\n").slice(1)).toEqual([expect.stringContaining("`note` of `jobs` is declared Int")]);
    }
  });
});
