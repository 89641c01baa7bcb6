// What a stopped run says was growing.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { roundsParam } from "../../src/codegen/growth/suspect.js";
import { RqlError } from "../../src/diagnostics/error.js";
import { factsOf, withFacts } from "../../src/diagnostics/facts.js";
import type { Row } from "../../src/language/types.js";
import { addOn } from "../../src/library/add-ons/stops.js";
import { precompile } from "../../src/library/modules/precompile.js";
import { runQuery, type RunOptions } from "../../src/library/node/run-source.js";
import { decodeError, encodeError } from "../../src/node/child/protocol.js";
import { perform, wait } from "../../src/runtime/task.js";
import { diagnose, type LinkRunner } from "../../src/runtime/limits/diagnosis.js";
import { engines } from "../support/engines.js";
import { openConnection, otherKinds } from "./handles.js";
import { failureOf, queryOf, runCompiled, statementsRunning, strategies, useDatabase } from "./programs.js";
import { driverFor } from "./user-drivers.js";

/** A busy machine must not decide what the search finds. */
const searchSeconds = 60;

/** Below 1 is a tree. 7004 reports to a cycle of three, and 9 to itself. 20 and 21 are a cycle with an inactive row. */
const staff = [
  [1, null, 1],
  [2, 1, 1],
  [3, 2, 1],
  [4, 3, 1],
  [5, 4, 1],
  [6, 5, 1],
  [7001, 7002, 1],
  [7002, 7003, 1],
  [7003, 7001, 1],
  [7004, 7003, 1],
  [9, 9, 1],
  [20, 21, 1],
  [21, 20, 0],
];

const range = (length: number) => Array.from({ length }, (_, n) => n);

const files = {
  staff: ["id,boss,active", ...staff.map((row) => row.join())],
  // Twenty diamonds in a row from 0, and a ring from 100.
  edges: [
    "x,y",
    ...range(20).flatMap((n) => [1, 2].flatMap((side) => [`${3 * n},${3 * n + side}`, `${3 * n + side},${3 * n + 3}`])),
    ...range(300).map((n) => `${100 + n},${100 + ((n + 1) % 300)}`),
  ],
  pages: [
    "site,name,target",
    "1,home,about us",
    `1,about us,\x1b[2J${"x".repeat(90)}`,
    `1,\x1b[2J${"x".repeat(90)},home`,
  ],
  days: ["day,next", "2026-01-02,2026-01-01", "2026-01-01,2026-01-02"],
  members: ["person,team", "1,10", "2,20"],
  leads: ["team,person", "10,2", "20,1"],
  lists: ["id,children", '1,"[2,3]"', '3,"[1]"'],
};

function folderOf(tables: Record<string, string[]>) {
  const folder = mkdtempSync(join(tmpdir(), "rqlc-test-"));
  for (const [name, lines] of Object.entries(tables)) writeFileSync(join(folder, `${name}.csv`), lines.join("\n"));
  return folder;
}

const data = folderOf(files);
afterAll(() => rmSync(data, { recursive: true }));

const prelude = `import "rqlc:graph"
  table staff(id: Int, boss: Int?, active: Int)
  table edges(x: Int, y: Int)
  table pages(site: Int, name: String, target: String)
  table days(day: Date, next: Date)
  table members(person: Int, team: Int)
  table leads(team: Int, person: Int)
  table lists(id: Int, children: List[Int])
  param start: Int = 7001
  param fewest: Int = 0
`;

const from = (start: number) => ({ params: new Map([["start", BigInt(start)]]) });

/** The lines after the one that gives the limit. */
async function said(term: string, options: Partial<RunOptions> = {}) {
  const settings = { db: "reference:", data, maxIterations: 1, searchSeconds, ...options };
  const error = await failureOf(runQuery(queryOf(prelude + term), settings));
  expect(error).toMatchObject({ kind: "stopped", exitCode: 3 });
  return error.message.replace(/.*\n/, "");
}

const deep = (links: string, next: string) => `fix(values((id = start, depth = 0)), (chain) ->
  distinct(for c in chain, ${links} yield (id = ${next}, depth = c.depth + 1)))`;

const down = deep("s in staff where s.boss == c.id", "s.id");

const up = `fix(for s in staff where s.id == start yield (id = s.id, boss = s.boss, path = [s.id]), (chain) ->
  for c in chain, s in staff where s.id == c.boss && s.active >= fewest
    yield (id = s.id, boss = s.boss, path = append(c.path, s.id)))`;

const routes = (condition: string) => `fix(values((id = start, path = [start])), (chain) ->
  for c in chain, e in edges where e.x == c.id ${condition} yield (id = e.y, path = append(c.path, e.y)))`;

const squaring = `fix(for d in days yield (x = d.day, y = d.next, n = 1), (chain) ->
  distinct(for a in chain, b in chain where a.y == b.x yield (x = a.x, y = b.y, n = a.n + b.n)))`;

const upwards = "cycle in staff: 7001 → 7002 → 7003 → 7001\n";

describe.each(["reference:", "duckdb::memory:"])("a cycle, on %s", (db) => {
  test.each([
    ["upwards", up, 7004, `${upwards}each time round it makes a longer \`path\``],
    ["downwards", down, 7002, "cycle in staff: 7001 → 7003 → 7002 → 7001\neach time round it makes a new `depth`"],
    ["of one link", down, 9, "cycle in staff: 9 → 9\n"],
    ["that is long", routes(""), 250, "edges: 100 → 101 → 102 → 103 → 104 → … → 398 → 399 → 100 (300 links)\n"],
    [
      "in a bag",
      "fix(values((id = start)), (chain) -> for c in chain, s in staff where s.boss == c.id yield (id = s.id))",
      20,
      "staff: 20 → 21 → 20\neach time round its bag gets another copy",
    ],
    [
      "through two tables",
      deep("m in members, l in leads where m.person == c.id && l.team == m.team", "l.person"),
      1,
      "cycle in members and leads: 1 → 2 → 1\n",
    ],
    [
      "through a let that groups",
      `let links = staff.groupBy((s) -> s.id, (s) -> (from = s.id, to = coalesce(max(s.boss), 0)))
       ${deep("l in links where l.from == c.id", "l.to")}`,
      7001,
      upwards,
    ],
    [
      "through a list",
      deep("l in lists, e in elements(l.children) where l.id == c.id", "e.value"),
      1,
      "cycle in lists: 1 → 3 → 1\n",
    ],
    [
      "through a list in a join that is computed once",
      `fix(for s in staff, l in lists where l.id == s.id yield (id = s.id), (chain) ->
        for c in chain, s in staff, l in lists, e in elements(l.children) where s.id == c.id && l.id == s.id yield (id = e.value))`,
      1,
      "cycle in staff and lists: 1 → 3 → 1\n",
    ],
    [
      "through a list that the row carries",
      `fix(lists.filter((l) -> l.id == start), (chain) ->
        for c in chain, e in elements(c.children), l in lists where l.id == e.value yield l)`,
      1,
      "cycle in lists: [1] → [2, 3] → [1]\n",
    ],
    [
      "through a left join",
      `fix(values((id = start)), (chain) -> leftJoin(chain, staff, (c, s) -> s.id == c.id, (c, s) -> (id = coalesce(s.boss, 0))))`,
      7004,
      upwards,
    ],
    [
      "for each row of a table",
      `for s in staff where s.id >= start yield (id = s.id, above = size(fix(values((id = s.id)), (chain) ->
        for c in chain, b in staff where b.id == c.id yield (id = coalesce(b.boss, 0)))))`,
      7004,
      upwards,
    ],
    [
      "through the first link of each row",
      deep("s in staff.filter((s) -> s.boss == c.id).sort((s) -> s.id).limit(1)", "s.id"),
      7001,
      "cycle in staff: 7001 → 7003 → 7002 → 7001\n",
    ],
    [
      "through either of two arms",
      `fix(values((id = start)), (chain) -> unionAll(
        for c in chain, m in members where m.person == c.id yield (id = m.team),
        for c in chain, m in members where m.team == c.id yield (id = m.person)))`,
      1,
      "cycle in members: 1 → 10 → 1\n",
    ],
    [
      "of a composite key with texts",
      `fix(values((site = 1, name = "home", n = 0)), (chain) -> for c in chain, p in pages
        where p.site == c.site && p.name == c.name yield (site = c.site, name = p.target, n = c.n + 1))`,
      0,
      `pages: (1, "\\u001b[2J${"x".repeat(36)}…") → (1, home) → (1, "about us") → (1, "\\u001b`,
    ],
    [
      "of dates, from every row",
      "fix(days, (chain) -> for c in chain, d in days where d.day == c.next yield (day = c.day, next = d.next))",
      0,
      "cycle in days: 2026-01-01 → 2026-01-02 → 2026-01-01\n",
    ],
    [
      "under a test that does not end it",
      deep("s in staff where s.boss == c.id && c.depth >= 0", "s.id"),
      9,
      "may reach a cycle in staff: 9 → 9\nit goes round for as long as its test of `depth` allows",
    ],
    [
      "where some links add nothing",
      down.replace("c.depth + 1", "if s.active == 0 then c.depth else c.depth + 1"),
      9,
      "reaches a cycle in staff: 9 → 9\nit goes round for as long as that makes a new `depth`",
    ],
    ["of a closure that joins itself", squaring, 0, "reaches a cycle in days: 2026-01-01 → 2026-01-02 → 2026-01-01\n"],
    [
      "under the greatest depth of each node",
      `${down}.groupBy((c) -> c.id, (c) -> (id = c.id, depth = max(c.depth)))`,
      9,
      "reaches a cycle in staff: 9 → 9\n",
    ],
  ])("%s", async (_name, term, start, expected) => {
    expect(await said(term, { db, ...from(start) })).toContain(expected);
  });
});

describe("no cycle is claimed", () => {
  test("where the starts reach none", async () => {
    expect(await said(down, from(1))).toMatch(/no cycle in staff, so it would end: its longest path has 5 links$/);
  });

  test("where the step's filter, with its param, cuts the only one", async () => {
    const params = (fewest: bigint) => new Map([...from(20).params, ["fewest", fewest]]);
    expect(await said(up, { params: params(0n), maxIterations: 0 })).toContain("20 → 21 → 20");
    expect(await said(up, { params: params(1n).set("start", 21n), maxIterations: 0 })).toContain("no cycle");
  });

  test("where the optimizer has made a reader's filter the start", async () => {
    const term = `fix(for e in edges yield (x = e.x, y = e.y, n = 1), (chain) ->
      distinct(for c in chain, e in edges where e.x == c.y yield (x = c.x, y = e.y, n = c.n + 1))).filter((c) -> c.x == 0)`;
    expect(await said(term, { db: "duckdb::memory:" })).toContain("no cycle in edges");
    expect(await said(term, { db: "duckdb::memory:", optimize: false })).toContain("a cycle in edges: 100 →");
  });

  test("where only the best rows are kept", async () => {
    const term = `${down}.groupBy((c) -> c.id, (c) -> (id = c.id, depth = min(c.depth)))`;
    expect(await said(term, { db: "duckdb::memory:" })).toMatch(/\n`chain` keeps only the best `depth` for each key/);
  });

  test("nor its absence, where a step that joins itself has more links than those searched", async () => {
    const term = squaring.replace(
      "d in days yield (x = d.day, y = d.next",
      "e in edges where e.x < 9 yield (x = e.x, y = e.y",
    );
    expect(await said(term)).toMatch(/in edges; whether those hold a cycle was not found out$/);
  });

  test("nor its absence, where there is no time to look", async () => {
    expect(await said(down, { searchSeconds: 0 })).toMatch(/in staff; whether those hold a cycle was not found out$/);
  });

  test.each([
    ["paths", routes(""), /no cycle in edges.*each path, and its 80 links form at least 4,194,300$/],
    [
      "a counter",
      "fix(values((n = 1)), (c) -> distinct(c.map((r) -> (n = r.n + 1))))",
      /\neach round of `c` makes a new `n` from the last, and the step sets no bound/,
    ],
    [
      "a text",
      'fix(values((s = "a")), (c) -> distinct(c.map((r) -> (s = stringConcat(r.s, "a")))))',
      /makes a longer `s` from the last/,
    ],
    [
      "a balance that stays with its row",
      `fix(values((id = 1, due = 5)), (c) -> distinct(for r in c, s in staff where s.id == r.id && r.due > 0
        yield (id = s.id, due = r.due + s.active)))`,
      /a new `due` from the last, and the step's test of `due` had not ended that$/,
    ],
    [
      "a step that takes its own path apart",
      `fix(values((id = start, path = [start])), (chain) -> for c in chain, e in edges, p in elements(c.path)
        where e.x == c.id yield (id = e.y, path = append(c.path, e.y)))`,
      /makes a longer `path` from the last/,
    ],
    [
      "a counter that a left join tests",
      `fix(values((id = start, depth = 0)), (chain) -> leftJoin(chain, values((most = 90)), (c, v) -> c.depth * c.depth < v.most,
        (c, v) -> (id = c.id, depth = c.depth + 1)))`,
      /the step's test of `depth` had not ended that$/,
    ],
    [
      "a counter that wraps",
      "fix(values((n = 1)), (c) -> distinct(c.map((r) -> (n = (r.n + 1) % 50))))",
      /a new `n` from the last, and had not run out of values$/,
    ],
    ["copies", "fix(values((n = 0)), (w) -> unionAll(w, w))", /`w` is a bag, so it keeps a row that is found again/],
    [
      "a state that is not monotone",
      "fix(values((n = 0)), (w) -> distinct(values((n = size(w)))).union(w))",
      /the step of `w` is not monotone/,
    ],
    [
      "paths under a guard",
      routes("&& !contains(c.path, e.y)"),
      /^it was computing .* certain to end .*\n`chain` makes a row for each path that passes its test of `path`[^\n]*$/,
    ],
    [
      "paths under a guard in a text",
      `fix(values((id = 9, path = "")), (chain) -> for c in chain, s in staff
        where s.boss == c.id && !stringContains(c.path, toString(s.id + length(c.path)))
        yield (id = s.id, path = stringConcat(c.path, "/")))`,
      /may never end\n`chain` makes a row for each path that passes its test of `path`[^\n]*$/,
    ],
    [
      "paths under a guard that is not proved",
      routes("&& isEmpty(elements(c.path).filter((p) -> p.value + 0 == e.y))"),
      /may never end\n`chain` makes a row for each path that passes its test of `path`[^\n]*$/,
    ],
    [
      "a bounded depth",
      deep("e in edges where e.x == c.id && c.depth < 50", "e.y"),
      /^it was computing the fix `chain` at \S+, which is certain to end but had not yet done so$/,
    ],
    [
      "a function of the library",
      "reachable(edges.map((e) -> (from = e.x, to = e.y)), values((node = start)))",
      /^it was computing the call of `reachable` at query\.rql:11:1, which is certain to end[^\n]*$/,
    ],
  ])("for %s", async (_name, term, expected) => {
    const message = await said(term, from(0));
    expect(message).toMatch(expected);
    expect(message).not.toContain("→");
  });
});

const setUp = `CREATE TABLE staff (id int NOT NULL, boss int, active int NOT NULL);
  INSERT INTO staff VALUES ${staff.map((row) => `(${row.map(String).join()})`).join()}`;

const doubling = `fix(values((id = start, n = 1)), (chain) ->
  distinct(for c in chain, s in staff where s.boss == c.id yield (id = s.id, n = c.n * 1000)))`;

describe.each(engines)("%s", (engine) => {
  const database = useDatabase(engine, setUp);
  const cycle = "cycle in staff: 7001 → 7003 → 7002 → 7001\n";

  test("names it after a timeout, in a real table and in a file", async () => {
    const options = { db: database.url, maxIterations: undefined, timeout: 0.2 };
    expect(await said(down, { ...options, data: undefined })).toContain(cycle);
    expect(await said(routes(""), { ...options, strategy: "iterate", ...from(100) })).toContain("(300 links)");
    expect(await statementsRunning(database)).toEqual([]);
    expect(process.getActiveResourcesInfo()).not.toContain("ChildProcess");
  });

  test("names it through a user's driver", async () => {
    const handle = await openConnection[engine](database.url);
    onTestFinished(async () => void (await handle.close()));
    expect(await said(down, { db: driverFor[engine](handle.db as never), data: undefined })).toContain(cycle);
  });

  test.each(Object.entries(otherKinds[engine]))("names it on a %s, which stays usable", async (_kind, open) => {
    const handle = await open(database.url);
    onTestFinished(async () => void (await handle.close()));
    const options = { db: handle.db, data: undefined, maxIterations: undefined, timeout: 0.2 };
    expect(await said(down, options)).toContain(cycle);
    expect(await handle.send("SELECT count(*) FROM staff")).toEqual([[String(staff.length)]]);
    expect(await statementsRunning(database)).toEqual([]);
  });

  test("names it after a date has left its years", async () => {
    const term = `fix(values((id = start, day = date("9000-01-01"))), (chain) ->
      for c in chain, s in staff where s.boss == c.id yield (id = s.id, day = addDays(c.day, 100000)))`;
    const error = await failureOf(runQuery(queryOf(prelude + term), { db: database.url, searchSeconds }));
    expect(error).toMatchObject({ kind: "database", message: expect.stringContaining(cycle) });
  });

  test("names it in the application's transaction, which goes on", async () => {
    const handle = await openConnection[engine](database.url);
    onTestFinished(async () => void (await handle.close()));
    await handle.send("BEGIN");
    await handle.send("INSERT INTO staff VALUES (30, 31, 1), (31, 30, 1)");
    const options = { db: handle.db, searchSeconds, ...from(30) };
    const stopped = { ...options, data: undefined, maxIterations: undefined, strategy: "iterate", maxRows: 5 } as const;
    expect(await said(down, stopped)).toContain("30 → 31 → 30");

    for (const strategy of strategies) {
      const error = await failureOf(runQuery(queryOf(prelude + doubling), { ...options, strategy }));
      expect(error).toMatchObject({ kind: "database", message: expect.stringContaining("30 → 31 → 30") });
    }

    const compiled = precompile(queryOf(prelude + down), { dialect: engine, optimize: true });
    const error = await failureOf(runCompiled(compiled, { ...options, maxIterations: 1 }));
    await perform(
      addOn(error, compiled, options, (links, more) => wait(runCompiled(links, { ...more, db: handle.db }))),
    );
    expect(error.message).toContain("30 → 31 → 30");

    const added = queryOf(`${prelude} staff.filter((s) -> s.id == 31)`);
    expect(await runQuery(added, { db: handle.db })).toHaveLength(1);
    await handle.send("ROLLBACK");
  });
});

describe("a database that runs out of space", () => {
  const database = useDatabase("postgres", setUp);

  test("has its cycle named, and its transaction goes on", async () => {
    const handle = await openConnection.postgres(database.url);
    onTestFinished(async () => void (await handle.close()));
    await handle.send("BEGIN; SET LOCAL temp_file_limit = '1MB'; SET LOCAL work_mem = '64kB'");
    const options = {
      db: handle.db,
      data: undefined,
      maxIterations: undefined,
      maxRows: 0,
      strategy: "single",
    } as const;
    const error = await failureOf(runQuery(queryOf(prelude + up), { ...options, searchSeconds }));
    expect(error.message).toMatch(/^the run outgrew what the database can hold/);
    expect(error.message).toContain(upwards);
    expect(await handle.send("SELECT 1")).toEqual([["1"]]);
  });
});

describe("the error's wording decides nothing", () => {
  test("in a fix whose name has a word of another message", async () => {
    expect(await said(down.replaceAll("chain", "`it oscillates`"), from(9))).toContain("9 → 9");
  });

  test("in the error of a table that is named overflow", async () => {
    const query = queryOf(`${prelude} table overflow(id: Int, depth: Int)\n${down}.union(overflow)`);
    const error = await failureOf(runQuery(query, { db: "duckdb::memory:", data, searchSeconds }));
    expect(error.message).toMatch(/`overflow` does not exist in the database$/);
  });

  test("across the child process, and the error gains no member", () => {
    const error = withFacts(new RqlError("stopped", "stopped"), { growing: ["q:1:1"] });
    expect(factsOf(decodeError(structuredClone(encodeError(error))))).toEqual({ growing: ["q:1:1"] });
    expect({ ...error }).toEqual({ name: "RqlError", kind: "stopped", exitCode: 3, diagnostics: [] });
  });
});

test("a large file is searched too", async () => {
  const large = folderOf({ staff: [...files.staff, ...range(50_000).map((n) => `${n + 10_000},1,1`)] });
  onTestFinished(() => rmSync(large, { recursive: true }));
  expect(await said(up, { data: large })).toContain(upwards);
});

test("an overflow without a cycle is reported as it is", async () => {
  const term = doubling.replace("1000", "1000000");
  const error = await failureOf(runQuery(queryOf(prelude + term), { db: "reference:", data, ...from(1) }));
  expect(error.message).toMatch(/^overflow[^\n]*$/);
});

test("a module holds a query for links only where a fix may never end", () => {
  const suspectsIn = (term: string) =>
    precompile(queryOf(prelude + term), { dialect: "sqlite", optimize: true }).suspects;
  expect(suspectsIn(down)).toMatchObject([{ links: { tables: "staff" } }]);
  expect(suspectsIn(deep("s in staff where s.boss == c.id && c.depth < 5", "s.id"))).toBeUndefined();
});

test("a statement that cannot keep only the best rows does go round a cycle", async () => {
  const source = `${prelude} fix(values((id = start, cost = 0.5)), (chain) -> distinct(for c in chain, s in staff
    where s.boss == c.id yield (id = s.id, cost = c.cost + s.active))).groupBy((c) -> c.id, (c) -> (cost = min(c.cost)))`;
  const { suspects, singleSuspects } = precompile(queryOf(source), { dialect: "sqlite", optimize: true });
  expect(suspects).toMatchObject([{ reason: expect.stringContaining("keeps only the best") }]);
  expect(singleSuspects).toMatchObject([{ links: { tables: "staff" } }]);
  const options = { db: "sqlite::memory:", strategy: "single", maxIterations: undefined, maxRows: 10 } as const;
  expect(await said(source.slice(prelude.length), options)).toContain("7001 → 7003 → 7002 → 7001");
});

describe("the search", () => {
  async function searched(linksWithin: (rounds: number) => Row[], signal?: AbortSignal) {
    const error = withFacts(new RqlError("stopped", "stopped"), { growing: ["q:1:1"] });
    const links = { query: null, shown: 1, tables: "t", onCycle: "" };
    const asked: number[] = [];
    const run: LinkRunner<null> = (_query, { params }) => {
      asked.push(Number(params!.get(roundsParam)));
      return wait(linksWithin(asked.at(-1)!));
    };
    await perform(
      diagnose(error, () => [{ place: "q:1:1", name: "`r`", reason: "unknown", links }], run, {
        signal,
        searchSeconds,
      }),
    );
    return { asked, text: error.message.split("\n")[1] };
  }

  test("goes deeper in steps where the links branch", async () => {
    // Each node has three children, and the first at depth 6 leads back to the root.
    const tree = (rounds: number): Row[] => [
      ...range((3 ** (rounds + 2) - 3) / 2).map((n) => [Math.floor(n / 3), n + 1, true]),
      ...(rounds >= 6 ? [[364, 0, false]] : []),
    ];
    expect(await searched(tree)).toEqual({ asked: [3, 7], text: expect.stringContaining("0 → 1 → 4 → 13 → 40") });
  });

  test("that fails keeps the run's own error", async () => {
    const failing = () => {
      throw new RqlError("database", "lost");
    };
    expect((await searched(failing)).text).toBe("unknown");
  });

  test("does not follow an abort", async () => {
    expect(await searched(() => [[1, 1, false]], AbortSignal.abort())).toEqual({ asked: [], text: undefined });
  });
});
