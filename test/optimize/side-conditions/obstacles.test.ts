// What `explain` says of a rewrite that the query asks for and does not get.
import { expect, test } from "vitest";
import { optimized } from "../harness.js";
import { walk } from "./support.js";

const bag = "let c = fix(dag, (r) -> follow(r, dag))\n";
const counting = (next: string) => `let c = fix(values((y = 1, n = 0)), (r) ->
  distinct(for p in r, s in dag where p.y == s.x yield (y = s.y, n = ${next})))\n`;

test.each([
  ["selection", /another reader/, `${bag}unionAll(c.filter((p) -> p.x == 1), c)`],
  ["selection", /a `limit` comes before/, "closure(e).sort((p) -> p.y).limit(9).filter((p) -> p.x == 2)"],
  ["selection", /on `x` could overflow/, "closure(e).filter((p) -> p.x * 3 == 3)"],
  ["selection", /already starts from given values/, `${walk("f.filter((s) -> s.x == 1)")}.filter((p) -> p.y == 5)`],
  ["selection", /no `==` or `in` names the values/, `${walk("f")}.filter((p) -> p.y > 4)`],
  [
    "selection",
    /no `==` in the step leads back from `x`/,
    "fix(f, (r) -> distinct(for p in r, s in e where p.y < s.x yield (x = s.x, y = p.x))).filter((p) -> p.x == 4)",
  ],
  [
    "selection",
    /each round matters/,
    "fix(e, (r) -> distinct(follow(r.sort((p) -> p.y).limit(30), e))).filter((p) -> p.x == 1)",
  ],
  ["bounds", /a step may move `n`/, `${counting("p.n - 1")}c.filter((p) -> p.n < 3)`],
  ["bounds", /another reader has no bound on `n`/, `${counting("p.n + 1")}unionAll(c.filter((p) -> p.n < 3), c)`],
  ["bag-to-set", /counts the duplicates/, `${bag}unionAll(distinct(c), c)`],
  ["linearize", /a bag counts each way/, "fix(dag, (r) -> follow(r, r))"],
  ["linearize", /further rules/, "fix(e, (r) -> union(follow(r, r), follow(r, f)))"],
])("no %s, since %s", (rewrite, reason, source) => {
  const { reasons } = optimized(source);
  expect(reasons.split("\n").find((line) => line.startsWith(`no ${rewrite},`)) ?? reasons).toMatch(reason);
});

test.each(["closure(e)", "closure(e).filter((p) -> p.x == 1)", `${counting("p.n + 1")}c.filter((p) -> p.n < 3)`])(
  "nothing is declined in %s",
  (source) => expect(optimized(source).reasons).toBe(""),
);
