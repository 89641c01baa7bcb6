// A copy of a recursion has the same rows, so each of these conditions is about speed.
import { useConditions, walk } from "./support.js";

const { avoids, prefers } = useConditions();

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
