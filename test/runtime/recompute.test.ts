// The statements that a loop which recomputes its state can do without.
import { describe, expect, test, vi } from "vitest";
import { NodeApiChannel } from "../../src/engines/duckdb/driver/channel.js";
import { useEngine } from "../compiler/support.js";
import { engines } from "../support/engines.js";

const tables = "table e(x: Int, y: Int)\n";
// `seen` and `tally` change in turns.
const inTurns = `${tables}let (seen, tally) = fix((values((x = 0)), empty[(x: Int, n: Int)]), (seen, tally) -> (
  distinct(tally.filter((t) -> t.n >= 1).map((t) -> (x = t.x))),
  distinct(groupBy(for s in seen, l in e where s.x == l.x yield l, (l) -> l.y, (l) -> (x = l.y, n = count(l))))))
tally`;
// The size of `best` stays the same while its rows change, and `late` waits for it.
const sameSize = `${tables}let (best, late) = fix((empty[(x: Int)], empty[(x: Int)]), (best, late) -> (
  distinct(values((x = least(size(e), 1 + coalesce(agg(best, (b) -> max(b.x)), 0))))),
  distinct(best.filter((b) -> b.x == size(e)))))
unionAll(best, late)`;
// The inner loop starts afresh in each outer round, after an odd or an even number of its own.
const nested = `${tables}fix(values((x = 0)), (outer) -> distinct(
  fix(empty[(x: Int)], (inner) -> distinct(values((x = least(size(outer), 1 + coalesce(agg(inner, (i) -> max(i.x)), 0))))))
    .flatMap((i) -> e.filter((l) -> l.x < i.x).map((l) -> (x = l.y)))))`;
const chain = (length: number) => ({ e: Array.from({ length }, (_, x) => [x, x + 1]) });

describe.each(engines)("on %s", (engine) => {
  const [database, reference] = [useEngine(engine), useEngine("reference")];

  test.each([
    ["relations that change in turns", inTurns],
    ["a relation that changes and keeps its size", sameSize],
    ["a loop within a loop", nested],
  ])("%s give the program's rows after an odd or even number of rounds", async (_, source) => {
    for (const length of [3, 4]) {
      const rows = await database.rows(source, chain(length), { strategy: "iterate" });
      expect(rows).toEqual(await reference.rows(source, chain(length)));
    }
  });
});

describe("on DuckDB", () => {
  const database = useEngine("duckdb");

  test("a relation is computed only after its inputs have changed, in one statement, and is not copied or saved", async () => {
    const execute = vi.spyOn(NodeApiChannel.prototype, "execute");
    await database.rows(inTurns, chain(8));
    const fills = execute.mock.calls.flatMap(([{ sql }]) => /^INSERT INTO rqlc_t_(\w+)/.exec(sql)?.[1] ?? []);
    execute.mockRestore();

    // Of 17 rounds, `tally` is computed in every other one. One more statement gives its first state.
    expect(fills.filter((table) => /^tally(_next)?$/.test(table))).toHaveLength(10);
    expect(fills.filter((table) => table.endsWith("_saved"))).toEqual([]);
    expect(fills.filter((table) => !/^(tally|seen)/.test(table))).toEqual([]);
  });
});
