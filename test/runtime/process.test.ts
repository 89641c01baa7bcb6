// What only a whole process shows: signals, being killed outright, and the size of the heap.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { engines } from "../support/engines.js";
import { findProgram } from "../support/servers.js";
import { createEdges, endlessText, numbers, statementsRunning, useDatabase } from "./programs.js";

const launcher = fileURLToPath(new URL("../../bin/rqlc.js", import.meta.url));

function start(program: string, db: string, args: readonly string[] = [], flags: readonly string[] = []) {
  const command = [...flags, launcher, "run", "-", "--enforce", "none", "--format", "csv", "--db", db, ...args];
  const child = spawn(process.execPath, command);
  onTestFinished(() => void child.kill("SIGKILL"));
  child.stdin.end(program);
  const outcome = { lines: 0, stderr: "" };
  child.stdout.on("data", (chunk) => (outcome.lines += String(chunk).split("\n").length - 1));
  child.stderr.on("data", (chunk) => (outcome.stderr += String(chunk)));
  return { child, done: once(child, "close").then(([code]) => ({ code, ...outcome })) };
}

/** The processes that are not zombies, as their parents' ids by their own. */
function livingProcesses(): Map<number, number> {
  const lines = execFileSync("ps", ["-A", "-o", "pid=", "-o", "ppid=", "-o", "stat="], { encoding: "utf8" }).split(
    "\n",
  );
  const living = lines.map((line) => line.trim().split(/\s+/)).filter(([, , state]) => state && !state.startsWith("Z"));
  return new Map(living.map(([id, parent]) => [Number(id), Number(parent)]));
}

const patiently = { timeout: 30_000, interval: 100 };

describe.runIf(findProgram("ps")).each(["sqlite::memory:", "reference:"])("the child process of %s", (db) => {
  const counting = "size(fix(values((n = 0)), (walk) -> distinct(for a in walk yield (n = a.n + 1))))";

  test.each(["SIGTERM", "SIGKILL"] as const)("does not outlive %s", async (signal) => {
    const { child, done } = start(counting, db, ["--timeout", "0", "--max-rows", "0"]);
    const [id] = await vi.waitUntil(() => [...livingProcesses()].find(([, parent]) => parent === child.pid), patiently);
    await new Promise((resolve) => setTimeout(resolve, 400)); // It should be in mid-statement.
    child.kill(signal);
    const outcome = await done;
    if (signal === "SIGTERM")
      expect(outcome).toEqual({ code: 3, lines: 0, stderr: expect.stringMatching(/SIGTERM.*`walk`.*P6/s) });
    await expect.poll(() => livingProcesses().has(id), patiently).toBe(false);
  });
});

test.each(["duckdb::memory:", "sqlite::memory:"])("wide rows from %s go out a few at a time", async (db) => {
  const program = `for a in ${numbers(3)} yield (n = a.n, text = stringConcat(${Array(10).fill(`"${"x".repeat(8000)}"`)}))`;
  expect(await start(program, db, [], ["--max-old-space-size=60"]).done).toEqual({
    code: 0,
    lines: 1001,
    stderr: "",
  });
});

describe.each(engines)("%s", (engine) => {
  const database = useDatabase(engine, createEdges);
  const isServer = engine === "postgres" || engine === "mariadb";

  test.runIf(isServer).each(["SIGINT", "SIGKILL"] as const)(
    "the statement ends on the server after %s",
    async (signal) => {
      // MariaDB does not notice a lost client, and ends the statement once the timeout has passed.
      const timeout = signal === "SIGKILL" && engine === "mariadb" ? "2" : "0";
      const { child, done } = start(`${endlessText}.size()`, database.url, [
        "--strategy",
        "single",
        "--timeout",
        timeout,
      ]);
      await vi.waitUntil(async () => String(await statementsRunning(database)).includes("RECURSIVE"), patiently);
      child.kill(signal);
      const { code } = await done;
      if (signal === "SIGINT") expect([code, await statementsRunning(database)]).toEqual([3, []]);
      await expect.poll(() => statementsRunning(database), patiently).toEqual([]);
    },
  );

  test("the result of a run that may never end is held back outside the heap", async () => {
    const program = `let few = fix(values((k = 1)), (r) -> distinct(for a in r where a.k < 4 yield (k = a.k + 1)))
      for a in few, b in ${numbers(5)} yield (k = a.k, n = b.n, text = "some text that takes up room")`;
    const { done } = start(program, database.url, [], ["--max-old-space-size=40"]);
    expect(await done).toEqual({ code: 0, lines: 400_001, stderr: "" });
  });
});
