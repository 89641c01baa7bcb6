// Runs statements on a SQLite file for the parent process, which can stop an endless one only by killing this one.
import Sqlite from "better-sqlite3";

const database = new Sqlite(process.argv[2], { readonly: true });

process.on("message", (sql) => {
  try {
    process.send({ rows: database.prepare(sql).raw().safeIntegers().all() });
  } catch (error) {
    process.send({ error: error.message });
  }
});
process.send({});
