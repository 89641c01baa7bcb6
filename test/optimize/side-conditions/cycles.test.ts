import { useConditions } from "./support.js";

const { avoids, prefers, declines } = useConditions();

interface Search {
  readonly starts?: string;
  readonly edges?: string;
  readonly where?: string;
  readonly next?: string;
}

/** Defines `c`, the bag of the walks from `x` to `y` that repeat no node before their last. */
function walks({ edges = "e", starts = edges, where = "true", next = "s.y" }: Search = {}): string {
  return `let c = fix(${starts}.map((s) -> (x = s.x, y = s.y, path = [s.x])), (r) ->
    for p in r, s in ${edges} where p.y == s.x && !contains(p.path, p.y) && ${where}
    yield (x = p.x, y = ${next}, path = append(p.path, p.y)))\n`;
}

const closed = (search?: Search) => `${walks(search)}c.filter((p) -> p.x == p.y)`;
const closedBy = (links: string, search?: Search) =>
  `${walks(search)}for p in c, s in ${links} where s.x == p.y && s.y == p.x yield p`;
const onCycles = /links that lie on a cycle/;
const leadBack = /links that lead back to its starts/;
const one = "e.filter((s) -> s.x == 2)";

prefers("a link that is there twice still counts twice", closed(), onCycles);
prefers("a link with a null end is on no cycle", closed({ edges: "holes" }), onCycles);
prefers("strings are ordered as they are compared", closed({ edges: "words" }), onCycles);
prefers(
  "a cycle may be longer than the probe for its least node",
  `let ring = unionAll(dag, values((x = 5, y = 7), (x = 8, y = 9), (x = 9, y = 1)))\n${closed({ edges: "distinct(ring)" })}`,
  onCycles,
);
prefers("the base's links belong to the graph", closed({ starts: "f", edges: "dag" }), onCycles);
prefers("the reader's link does too", closedBy("e", { edges: "e.filter((s) -> s.x < s.y)" }), onCycles);
prefers("a condition on the walk does not shrink the graph", closed({ where: "p.y > p.x" }), onCycles);
prefers("the closure of a set is pruned too", "closure(e).filter((p) -> p.y == p.x)", onCycles);
prefers("a few starts need only their own ways back", closed({ starts: one }), leadBack);
prefers("those may end by the reader's link", closedBy("e", { starts: one }), leadBack);
prefers("a reader may name the start", `${walks()}c.filter((p) -> p.x == 6 && p.y == p.x)`, leadBack);
prefers("a range of starts may be few", closed({ starts: "e.filter((s) -> s.x < 3)" }), leadBack);
prefers(
  "so may those of another table",
  closed({ starts: "(for o in roots, s in e where s.x == o.id yield s)" }),
  leadBack,
);
prefers("a filter that the step has too picks no starts", closed({ edges: "e.filter((s) -> s.x < 8)" }), onCycles);
declines(
  "some link has no reverse",
  "closure(union(e, e.map((s) -> (x = s.y, y = s.x)))).filter((p) -> p.x == p.y)",
  /has its reverse/,
);

const flagged = (flag: string) => `fix(e.map((s) -> (x = s.x, y = s.y, path = [s.x], closed = s.y == s.x)), (r) ->
  for p in r, s in e where p.y == s.x && !contains(p.path, p.y)
  yield (x = p.x, y = s.y, path = append(p.path, p.y), closed = ${flag})).filter((p) -> p.closed)`;

prefers("a flag may say that the walk is back", flagged("s.y == p.x"), onCycles);
avoids("a flag that is always set is no cycle", flagged("true"), /cycles/);
avoids("a flag that says anything else is no cycle", flagged("s.y >= p.x"), /cycles/);
avoids(
  "the reader's equality is not one of two choices",
  `${walks()}c.filter((p) -> p.x == p.y || p.y == 5)`,
  /cycles/,
);
avoids("the reader's link leads back", `${walks()}for p in c, s in e where s.x == p.x && s.y == p.y yield p`, /cycles/);
avoids(
  "the start is carried",
  "fix(e, (r) -> distinct(for p in r, s in e where p.y == s.x yield (x = greatest(p.x, s.x), y = s.y))).filter((p) -> p.x == p.y)",
  /cycles/,
);
avoids(
  "a condition that can fail stays out of the graph",
  closed({ edges: "e.filter((s) -> s.x * 2 > 0)" }),
  /\* 2[^]*letrec c_ahead/,
);
declines("every reader wants cycles", `${walks()}unionAll(c.filter((p) -> p.x == p.y), c)`, /another reader needs/);
declines("a step follows a link", closed({ next: "s.y + 1" }), /along a link/);
declines(
  "the recursion has one relation",
  "fix((e, f), (a, b) -> (distinct(follow(b, e)), distinct(follow(a, f))))._1.filter((p) -> p.x == p.y)",
  /no cycles, since the recursion is mutual or not linear/,
);
declines("the base computes no end", closed({ starts: "e.map((s) -> (x = s.x, y = s.y + 1))" }), /by arithmetic/);
declines(
  "the base joins its ends",
  closed({ starts: "(for a in roots, b in f yield (x = a.id, y = b.y))" }),
  /does not join its two ends/,
);
declines(
  "the base has no left join",
  closed({ starts: "leftJoin(e, e, (a, b) -> a.y == b.x, (a, b) -> (x = a.x, y = b.y))" }),
  /by a left join/,
);
declines(
  "the links end by themselves",
  closed({ edges: "unionAll(f, fix(dag, (r) -> follow(r, dag)))", starts: "e", where: "p.y > 6" }),
  /may never end/,
);
declines("no small bound cuts the search already", closed({ where: "length(p.path) < 3" }), /may already cut/);
declines("the target has sets", closed(), /drops duplicates/, { setRecursion: false });
