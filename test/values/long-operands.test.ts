// On MariaDB a long operand is named in a subquery, whose answer must not be reused for a text in another case.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { emitted, sorted } from "../compiler/support.js";
import { createDatabase, engines, type TestDatabase } from "../support/engines.js";

const source = `table words(id: Int, word: String)
for w in words where endsWith("${"A".repeat(300)}", w.word) yield w.id`;

describe.each(engines.filter((engine) => engine === "mariadb"))("on %s", (engine) => {
  let database: TestDatabase;
  beforeAll(async () => {
    database = await createDatabase(engine);
    await database.execute(`CREATE TABLE words (id int, word varchar(9) COLLATE utf8mb4_general_ci);
      INSERT INTO words VALUES (1, 'a'), (2, 'A'), (3, 'A ')`);
  });
  afterAll(() => database.drop());

  test.each(["statement", "subquery"])("a %s tells the cases apart", async (kind) => {
    expect(sorted(await database.query(emitted(source, engine, { form: { kind } }).sql))).toEqual(["2"]);
  });
});
