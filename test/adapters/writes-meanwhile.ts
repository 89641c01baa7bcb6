// For SQLite handles that cannot keep the application's writes waiting during a run.
import { expect } from "vitest";
import { run } from "../../src/index.js";
import type { Scope } from "./conformance.js";

const source = `table chain(id: Int, mark: Int)
table marks(mark: Int)
fix(for c in chain, m in marks where c.id == 1 yield (id = c.id, mark = c.mark, other = m.mark), (found) ->
  distinct(for f in found, c in chain, m in marks where c.id - 1 == f.id yield (id = c.id, mark = c.mark, other = m.mark)))`;

/** The application writes as often as it can. No write may fail, and the run must see one state of both tables. */
export async function expectOneStateDespiteWrites(db: Scope): Promise<void> {
  await db.send("CREATE TABLE chain (id integer NOT NULL, mark integer NOT NULL)");
  await db.send("CREATE TABLE marks (mark integer NOT NULL)");
  await db.send("INSERT INTO chain VALUES (1, 0), (2, 0), (3, 0), (4, 0)");
  await db.send("INSERT INTO marks VALUES (0)");
  await db.send("CREATE TRIGGER both_marks AFTER UPDATE ON marks BEGIN UPDATE chain SET mark = new.mark; END");
  let ended = false;
  const running = run(source, { db: db.driver(), strategy: "iterate" }).finally(() => (ended = true));
  for (let writes = 1; !ended; writes++) {
    await db.send("UPDATE marks SET mark = mark + 1");
    if (writes % 20 === 0) await new Promise((resolve) => setTimeout(resolve));
  }
  const rows = await running;
  expect(rows).toHaveLength(4);
  expect(new Set(rows.flatMap(({ mark, other }) => [mark, other])).size).toBe(1);
}
