// DuckDB 2.0, which PyPI has before @duckdb/node-api does.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { python } from "../support/python.js";

export function openPythonDuckdb() {
  const script = fileURLToPath(new URL("duckdb-client.py", import.meta.url));
  const child = spawn(python, [script], {
    stdio: ["pipe", "pipe", "inherit"],
    env: { ...process.env, PYTHONUTF8: "1" },
  });
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    engine: "duckdb" as const,
    /** Each cell is null, text or an array of such. */
    async query(sql: string, seconds = 50): Promise<unknown[][]> {
      child.stdin.write(`${JSON.stringify({ sql, seconds })}\n`);
      const { value, done } = await answers.next();
      const { rows, error } = done ? { rows: undefined, error: "Python has ended" } : JSON.parse(value);
      if (!rows) throw new Error(error);
      return rows;
    },
    close: () => void child.stdin.end(),
  };
}
