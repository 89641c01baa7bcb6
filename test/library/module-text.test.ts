// What a reviewer sees of a generated module.
import { readFileSync } from "node:fs";
import { diffLines } from "diff";
import fc from "fast-check";
import { check } from "prettier";
import { expect, test } from "vitest";
import { wrappedString } from "../../src/cli/modules/literals.js";
import { choiceText, statementText } from "../../src/cli/modules/statement-text.js";
import { closure, enter, nonLinear, rqlc } from "../cli/harness.js";
import { engines } from "../support/engines.js";
import { staffTable, team, withConnection } from "./connections.js";
import { application, load } from "./modules.js";

const subtree = (columns = "", test = "true") => `table staff(id: Int, name: String, boss: Int?${columns})
param root: Int
query subtree = fix(staff.filter((s) -> s.id == root).map((s) -> (id = s.id, path = [s.name])), (team) ->
  for t in team, s in staff where s.boss == t.id yield (id = s.id, path = t.path.append(s.name)), allow(P5, P6))
  .filter((t) -> ${test})
query names = staff.map((s) -> (name = s.name))`;

async function moduleOf(source: string, flags: string) {
  const { stdout, stderr } = await rqlc(`generate - ${flags}`, { stdin: source });
  expect(stderr).toBe("");
  return stdout;
}

test.each(engines)("a module for %s has each statement once, as lines, and passes Prettier", async (engine) => {
  const text = await moduleOf(subtree(), `--dialect ${engine}`);
  const statements = Array.from(text.matchAll(/`\\\n(.*?)(?<!\\)`;$/gms), ([, sql]) => sql);
  expect(statements.length).toBeGreaterThan(3);
  expect(new Set(statements).size).toBe(statements.length);
  // On SQLite a run calls functions of its own, so `.sql` has another text.
  expect(text.match(/^WITH RECURSIVE team\(/gm)).toHaveLength(engine === "sqlite" ? 2 : 1);
  expect(text).not.toMatch(/sql: ["`]/);
  expect(await check(text, { parser: "typescript" })).toBe(true);
});

test("a change to a program changes only the lines of SQL that it concerns", async () => {
  const [before, after] = await Promise.all(
    ["t.id > 7", "t.id > 700000"].map((test) => moduleOf(subtree("", test), "--dialect postgres")),
  );
  const added = diffLines(before, after).filter((change) => change.added);
  expect(added.map(({ value }) => value)).toEqual(["WHERE t.id > 700000`;\n", "WHERE t.id > 700000`;\n"]);
});

test("a column that no query reads leaves the module as it is", async () => {
  expect(await moduleOf(subtree(", salary: Decimal"), "--dialect sqlite")).toBe(
    await moduleOf(subtree(), "--dialect sqlite"),
  );
});

test("a module is the same from every folder, while diagnostics keep the path that was typed", async () => {
  const folder = enter({
    "app/queries/a.rql": 'import "../shared/paths.rql"\npaths',
    "app/shared/paths.rql": closure.replace("\nfix", "\nlet paths = fix"),
    "app/queries/b.rql": 'import "../shared/wrong.rql"',
    "app/shared/wrong.rql": nonLinear.replace("\nfix", "\nlet paths = fix"),
  });
  await rqlc("generate app/queries/a.rql --dialect duckdb");
  expect(readFileSync("app/queries/a.ts", "utf8")).toContain('place: "../shared/paths.rql:2:13"');
  expect((await rqlc("generate app/queries/b.rql --dialect duckdb")).stderr).toContain("--> app/shared/wrong.rql:3:");
  process.chdir("app/shared");
  for (const path of ["../queries/a.rql", `${folder}/app/queries/a.rql`]) {
    expect((await rqlc(["generate", path, "--dialect", "duckdb", "--check"])).code).toBe(0);
  }
});

test("--strategy keeps the plans of one strategy, and a call for another says why it fails", async () => {
  application({ "team.rql": team, "mutual.rql": nonLinear });
  const modules = {};
  for (const strategy of ["auto", "single", "iterate"]) {
    await rqlc(`generate team.rql --dialect sqlite --strategy ${strategy} --out ${strategy}`);
    const text = readFileSync(`${strategy}/team.ts`, "utf8");
    expect([text.includes("team$single"), text.includes("team$iterate")]).toEqual([
      strategy !== "iterate",
      strategy === "iterate",
    ]);
    modules[strategy] = load(`${strategy}/team.ts`).team;
  }
  await withConnection("sqlite", staffTable, async ({ db }) => {
    for (const [strategy, call] of Object.entries(modules)) {
      for (const options of [{}, { timeout: 5 }, { strategy }]) {
        expect(await call(db, { root: 3 }, options)).toEqual([{ id: 3, name: "c", boss: 2 }]);
      }
      const other = strategy === "iterate" ? "single" : "iterate";
      await expect(call(db, { root: 3 }, { strategy: other })).rejects.toThrow(`generated with --strategy ${strategy}`);
    }
  });
  const refused = await rqlc("generate mutual.rql --dialect sqlite --strategy single --enforce none --no-optimize");
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("mutual.rql:") });
});

test("--strategy auto keeps the iteration of a query that may never end", async () => {
  expect(await moduleOf(subtree(), "--dialect postgres --strategy auto")).toContain("subtree$iterate");
});

const awkward = fc.string({
  unit: fc.constantFrom("`", "\\", "$", "{", "${", " ", "\t", "\n", "\r", "\u2028", "\0", "😀", "a", "word ".repeat(9)),
});

test("any text survives as a template, even with CRLF and without trailing blanks, and as a wrapped string", () => {
  fc.assert(
    fc.property(awkward, (text) => {
      const saved = statementText(text).replace(/[ \t]*\n/g, "\r\n");
      expect(new Function(`return [${saved}, ${wrappedString(text)}]`)()).toEqual([text, text]);
    }),
    { numRuns: 500 },
  );
});

test("a condition that only the variant has stands in one piece, without the comments that it moves", () => {
  const timed = "FROM t /* clock */ WHERE f( t.id ) /* key */ AND t.id = 1";
  expect(choiceText("FROM t /* key */ WHERE t.id = 1", timed, "timed")).toBe(
    '`\\\nFROM t /* key */ WHERE ${timed ? "f( t.id ) AND " : ""}t.id = 1`',
  );
});

test("one template gives both a statement and the words of its variant", () => {
  const comment = "/* it's  so */";
  const word = fc.oneof(
    fc.constantFrom("a", "b", "AND", "(c", "d)", "$", "{", comment),
    awkward.map((text) => `'${text}'`),
  );
  const words = fc.array(fc.tuple(word, fc.constantFrom(" ", "\n  ")), { minLength: 1 });
  fc.assert(
    fc.property(words, words, (plain, flagged) => {
      const [one, other] = [plain, flagged].map((list) => list.flat().slice(0, -1).join(""));
      const choose = new Function("timed", `return ${choiceText(one, other, "timed")}`);
      expect(choose(false).trimEnd()).toBe(one);
      let rest = choose(true).replaceAll(comment, "").trimStart();
      for (const [text] of flagged.filter(([text]) => text !== comment)) {
        expect(rest.startsWith(text) && !/^\S/.test(rest.slice(text.length))).toBe(true);
        rest = rest.slice(text.length).trimStart();
      }
      expect(rest).toBe("");
    }),
    { numRuns: 500 },
  );
});
