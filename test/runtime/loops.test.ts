// What a loop reports, and how many round trips it takes.
import { describe, expect, onTestFinished, test } from "vitest";
import { precompile } from "../../src/library/modules/precompile.js";
import type { LoopReport } from "../../src/runtime/options.js";
import { engines } from "../support/engines.js";
import { openConnection } from "./handles.js";
import { queryOf, runCompiled, useDatabase } from "./programs.js";
import { countingProxy } from "./wire-counter.js";

const chain = Array.from({ length: 40 }, (_, a) => `(${a}, ${a + 1})`);
const setUp = `CREATE TABLE links (a int NOT NULL, b int NOT NULL); INSERT INTO links VALUES ${chain.join()}`;

const prelude = `table links(a: Int, b: Int)
  param start: Int
  let first = for l in links where l.a == start yield (n = l.a)
  let next = (r) -> for p in r, l in links where l.a == p.n yield (n = l.b)
`;
const programs = {
  "one relation": "fix(first, (r) -> distinct(next(r)))",
  "two relations": `let (odd, even) = fix((first, first), (odd, even) -> (distinct(next(even)), distinct(next(odd))))
    union(odd, even)`,
  recomputed: "fix(first, (r) -> distinct(next(r).filter((p) -> size(r) > 0)), allow(P2, P4))",
  nested: `fix(first, (r) -> distinct(next(
    fix(r.filter((p) -> size(r) > 0), (same) -> distinct(same.filter((p) -> p.n < 0))))), allow(P2, P4))`,
};

function runner(engine: (typeof engines)[number], term: string, db: object) {
  const compiled = precompile(queryOf(prelude + term), { dialect: engine, optimize: false });
  return async (start: bigint): Promise<LoopReport[]> => {
    const loops: LoopReport[] = [];
    const params = new Map([["start", start]]);
    await runCompiled(compiled, { db, params, strategy: "iterate", onLoop: (loop) => loops.push(loop) });
    return loops;
  };
}

describe.each(engines)("%s", (engine) => {
  const database = useDatabase(engine, setUp);

  test("each loop reports the rounds that changed something, and its rows", async () => {
    const handle = await openConnection[engine](database.url);
    onTestFinished(() => void handle.close());
    const sizes = async (term: string, start: bigint) =>
      (await runner(engine, term, handle.db)(start)).map(({ fix, rounds, rows }) => [fix.name, rounds, rows].join(" "));

    expect(await sizes(programs["one relation"], 37n)).toEqual(["r 3 4"]);
    expect(await sizes(programs["one relation"], 99n)).toEqual(["r 0 0"]);
    expect(await sizes(programs.recomputed, 37n)).toEqual(["r 3 4"]);
    expect(await sizes(programs.nested, 39n)).toEqual(["same 0 1", "same 0 2", "r 1 2"]);
  });

  const counted = engine === "postgres" || engine === "mariadb";
  test.each(counted ? (["one relation", "two relations", "recomputed"] as const) : [])(
    "a round is one round trip: %s",
    async (name) => {
      const proxy = await countingProxy(database);
      const handle = await openConnection[engine](proxy.url);
      const compiled = precompile(queryOf(prelude + programs[name]), { dialect: engine, optimize: false, maxRows: 0 });
      const trips = async (start: bigint): Promise<number> => {
        const options = { db: handle.db, params: new Map([["start", start]]), strategy: "iterate" } as const;
        return (await proxy.during(() => runCompiled(compiled, options))).roundTrips;
      };
      await trips(39n);
      const [tenRounds, fortyRounds] = [await trips(30n), await trips(0n)];
      await handle.close();

      expect(fortyRounds - tenRounds).toBeLessThanOrEqual(30);
      expect(tenRounds - 10).toBeLessThanOrEqual(engine === "postgres" ? 9 : 20);
    },
  );
});
