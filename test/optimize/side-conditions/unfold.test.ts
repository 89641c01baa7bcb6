import { huge, useConditions } from "./support.js";

const { keepsRows, avoids } = useConditions();

const unfolds = /unfold/;
const siblings = "distinct(for a in flow, b in flow where a.x == b.x yield (x = a.y, y = b.y))";
const analysis = ({ flow = "distinct(follow(alias, e))", alias = siblings, base = "dag", reader = "flow" }) =>
  `let (flow, alias) = fix((f, ${base}), (flow, alias) -> (${flow}, ${alias}))\n${reader}`;

keepsRows("nothing else reads the relation", analysis({ reader: "union(flow, alias)" }));
keepsRows("its reader is a set", analysis({ flow: "follow(alias, dag)" }));
keepsRows(
  "its reader's conditions cannot fail on a row that its rules exclude",
  analysis({
    base: "for o in roots, s in e where o.id == s.x yield (x = s.y, y = o.id)",
    flow: `distinct(follow(alias.filter((p) -> p.y * ${huge} > 0), e))`,
  }),
);
avoids(
  "it is not pruned to its best rows",
  `let (far, pair) = fix((signed, signed), (far, pair) -> (
     distinct(for p in pair, s in dag where p.y == s.x yield (x = p.x, y = s.y, cost = p.cost)),
     distinct(for a in far, b in far where a.y == b.x yield (x = a.x, y = b.y, cost = a.cost + b.cost))))
   groupBy(far, (p) -> (p.x, p.y), (p) -> (x = p.x, y = p.y, cost = min(p.cost)))`,
  unfolds,
);
avoids("it joins recursive rows with each other", analysis({ alias: "distinct(follow(flow, f))" }), unfolds);
avoids("its reader joins it with tables only", analysis({ flow: "distinct(follow(alias, flow))" }), unfolds);
avoids("it has at most four arms", analysis({ base: "unionAll(dag, e, f, follow(e, f))" }), unfolds);
avoids(
  "no rule grows past six ranges",
  analysis({ flow: "distinct(alias.follow(e).follow(e).follow(e).follow(e).follow(e))" }),
  unfolds,
);

const chained = (order: string, bases: string, steps: string[]) =>
  `let (${order}) = fix((${bases}), (${order}) -> (${steps.join(", ")}))\nflow`;
const flow = "distinct(follow(outer, e))";
const outer = `union(follow(alias, f), ${siblings})`;
keepsRows(
  "a relation that was given rules is not unfolded",
  chained("flow, alias, outer", "f, dag, e", [flow, siblings, outer]),
);
keepsRows(
  "a relation that was unfolded is given no rules",
  chained("flow, outer, alias", "f, e, dag", [flow, outer, siblings]),
);
