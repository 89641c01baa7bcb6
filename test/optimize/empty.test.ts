// Rewrites of recursions that have no base, or whose readers need no column, still give valid SQL.
import { test } from "vitest";
import { useRowCheck } from "./harness.js";

const expectRows = useRowCheck();

const none = "empty[(x: Int, y: Int)]";
const from = (step: string) => `fix(${none}, (r) -> ${step})`;

test.each([
  ["linearization", from("distinct(follow(r, r))")],
  ["selection into the base", `${from("distinct(follow(r, e))")}.filter((p) -> p.x == 1)`],
  ["a backward walk", `${from("distinct(follow(r, e))")}.filter((p) -> p.y == 5)`],
  ["magic sets", `${from("follow(r, dag)")}.filter((p) -> p.y == 5)`],
  ["a split into parts", `fix((e, ${none}), (a, b) -> (union(follow(a, e), b), ${none}))._1`],
  ["a join with no rows", `for p in closure(e), q in distinct(${none}) where p.y == q.x yield p`],
  ["dropping every column", `f.filter((s) -> exists(${from("distinct(follow(r, e))")}))`],
])("%s with an empty relation", (_, source) => expectRows(`unionAll(f, ${source})`));
