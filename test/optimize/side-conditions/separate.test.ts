// A copy of a recursion has the same rows, so most of these conditions are about speed.
import { huge, rooted, useConditions, walk } from "./support.js";

const { keepsRows, avoids, prefers, declines } = useConditions();

const twice = (relation: string, first: string, second: string) =>
  `let c = ${relation}\nunionAll(c.filter((p) -> ${first}), c.filter((p) -> ${second}))`;
const copies = /separate/;

prefers("the copy's step reads the copy", twice("closure(e)", "p.x == 6", "p.y == 4"), /other end/);
avoids("each reader names its nodes", twice(walk("f"), "p.x == 1", "p.y > 4"), copies);
prefers("unless it filters the far end of a closure", twice("closure(e)", "p.x == 6", "p.y > 4"), copies);
avoids("some reader starts from the far end", twice("closure(e)", "p.x == 6", "p.x == 1"), copies);
avoids("the far end does not serve them all", twice("closure(e)", "p.x == 6 && p.y == 5", "p.y == 4"), copies);
avoids(
  "the base does not start from few rows",
  twice(walk("f.filter((s) -> s.x == 1)"), "p.x == 1", "p.y == 4"),
  copies,
);
avoids(
  "the recursion has one relation",
  twice("fix((e, f), (a, b) -> (distinct(follow(b, e)), distinct(follow(a, f))))._1", "p.x == 6", "p.y == 4"),
  copies,
);

const either = (relation: string, condition: string) => `${relation}.filter((p) -> ${condition})`;
const bag = (edges: string) => `fix(${edges}, (r) -> follow(r, ${edges}))`;
const chooses = /choose between/;

prefers("a set has a row that meets both sides once", either("closure(e)", "p.x == 1 || p.y == 5"), chooses);
prefers("a bag has it as often as before", either(bag("dag"), "p.x in [1, 7] || p.y == 5"), chooses);
prefers(
  "a bag keeps a row of which the first side is null",
  either(bag("holes.filter((h) -> coalesce(h.x != 4, true))"), "p.x == 1 || p.y == 4"),
  chooses,
);
prefers("a side may test both ends", either(bag("dag"), "p.x == 1 && p.y != 3 || p.y == 4 && p.x > 1"), chooses);
prefers("a side may be a subquery", either(bag("dag"), "p.x in roots || p.y == 5"), chooses);
declines("each side narrows an end", either("closure(e)", "p.x == 6 || p.x == p.y"), /no separate, since one side/);
keepsRows(
  "a side that can fail sees no further row",
  either(walk(rooted("(x = o.id, y = s.y)")), `p.x * ${huge} == ${huge} || p.y == 5`),
);

const selfJoin = (relation: string, condition: string) =>
  `let c = ${relation}\nfor a in c, b in c where ${condition} yield (x = a.x, y = a.y, z = b.x, w = b.y)`;

prefers("a copy starts from the original's rows", selfJoin("closure(e)", "a.x == 6 && b.y == a.y"), copies);
prefers("a copy of a bag keeps its duplicates", selfJoin(bag("dag"), "a.x == 1 && b.x == a.y"), copies);
prefers(
  "a view that both sides read is copied too",
  selfJoin("distinct(closure(holes).filter((p) -> p.x != p.y))", "a.x == 5 && b.y == a.y"),
  copies,
);
declines("each reader is tied to an end", selfJoin("closure(e)", "a.x == 6 && b.x + b.y == a.y"), /ties neither end/);
declines(
  "a bound with arithmetic may be what ends the original",
  selfJoin("fix(dag, (r) -> follow(r, dag))", "a.x == 1 && a.y * 2 < 9 && b.y == a.y"),
  /without a condition that has arithmetic/,
);
