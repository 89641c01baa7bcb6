// Walks with a depth and no guard, which end only where selection keeps them off the cycles.
import { useConditions } from "./support.js";

const { keepsRows } = useConditions();

// The only cycle is between 6 and 7. It leads to 5, and only `roots` 1 and 6 have links.
const links = "e.filter((s) -> s.x != s.y && (s.x != 3 || s.y != 1))";

function ends(name: string, reader: string, { starts = links, test = "true" } = {}): void {
  const program = (guard: string) => `let c = fix(${starts}.map((s) -> (x = s.x, y = s.y, d = 1)), (r) ->
    distinct(for p in r, s in ${links} where p.y == s.x && ${guard} yield (x = p.x, y = s.y, d = p.d + 1)), allow(P6))
    ${reader}`;
  keepsRows(name, program(test), program("p.d < 8"));
}

const where = (condition: string) => `c.filter((p) -> ${condition})`;

ends("a step's test of the depth from below is no guard", where("p.x < 5 && p.y in [5, 4]"), { test: "p.d >= 0" });
ends("nor is a reader's", where("p.x < 5 && p.y in [5, 4] && p.d >= 2"));
ends("a cap that is no bound keeps the filter beside magic sets", where("p.x < 5 && p.y in [5, 4] && p.d % 2 == 0"), {
  starts: "unionAll(dag, values((x = 9, y = 6)))",
});
ends("a base that starts from a list still gets the far end's filter", where("p.y == 4"), {
  starts: "e.filter((s) -> s.x in [1, 6])",
});
ends("and a copy for each end", `unionAll(${where("p.y == 4")}, ${where("p.x == 1")})`, {
  starts: "e.filter((s) -> s.x in [1, 6])",
});
ends(
  "a join at the far end does not stand in for a given start",
  `unionAll(${where("p.y == 4")}, ${where("p.x == 1 && p.y in f.filter((s) -> s.x > 0).map((s) -> s.x)")})`,
);
ends(
  "a list at the near end does not hide the far end's join",
  `unionAll(${where("p.x in [1, 2] && p.y in dag.filter((t) -> t.y < 5).map((t) -> t.y)")},
    for s in dag, p in c where p.y == s.y && s.y < 5 yield p)`,
  { starts: "unionAll(dag, values((x = 9, y = 6)))" },
);
ends(
  "a second join filters the seeds",
  `for s in e, p in c where s.x == p.y && (p.y == 3 || p.y in dag.filter((t) -> t.y < 5).map((t) -> t.y)) yield p`,
);
ends(
  "the seeds come from the choice on one column",
  `unionAll(${where("(p.x in values((n = 1), (n = 2)) || p.y == 4) && (p.y == 3 || p.y == 4)")},
    for s in dag, p in c where p.y == s.y && s.y < 5 yield p)`,
  { starts: "unionAll(dag, values((x = 9, y = 6)))" },
);
ends("a list of starts leaves the given far end its filter", where("p.x in [1, 6] && p.y == 4"));
ends("also beside a reader of one start", `unionAll(${where("p.x in [1, 6] && p.y == 4")}, ${where("p.x == 1")})`);
ends("one reader's cap is no guard for another", `unionAll(${where("p.y == 4")}, ${where("p.y == 3 && p.d < 3")})`, {
  starts: "e.filter((s) -> s.x in [1, 6])",
});
