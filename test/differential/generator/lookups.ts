// Programs that look rows up for each outer row: the first few of an order, those whose list holds a value, or any at all.
import type { Choices } from "./choices.js";

/** A table, a column to look its rows up by, another of the same type, and those to sort by. */
interface Keyed {
  readonly table: string;
  readonly key: string;
  readonly next: string;
  readonly sorts: readonly string[];
}

const byInt: readonly Keyed[] = [
  { table: "edges", key: "x", next: "y", sorts: ["w", "y"] },
  { table: "dag", key: "x", next: "y", sorts: ["y", "w"] },
  { table: "legs", key: "x", next: "y", sorts: ["w", "opens"] },
  { table: "nodes", key: "parent", next: "id", sorts: ["name", "flag", "id"] },
  { table: "nodes", key: "id", next: "parent", sorts: ["parent", "name"] },
  { table: "items", key: "n", next: "n", sorts: ["f", "d", "s", "day", "at", "u", "ns"] },
];

const byText: readonly Keyed[] = [
  { table: "links", key: "x", next: "y", sorts: ["y"] },
  { table: "links", key: "y", next: "x", sorts: ["x"] },
  { table: "nodes", key: "name", next: "name", sorts: ["parent", "id"] },
  { table: "items", key: "s", next: "s", sorts: ["n", "day", "at"] },
];

const byOthers = ["day", "u", "at", "d"].map((key): readonly Keyed[] => [
  { table: "items", key, next: key, sorts: ["n", "s", "f"] },
]);

function someFamily(choices: Choices): readonly Keyed[] {
  return choices.oneOf([5, () => byInt], [4, () => byText], [1, () => choices.pick(byOthers)]);
}

/** Rows with one column, `k`, of the family's type. */
function keys(choices: Choices, family: readonly Keyed[]): string {
  const { table, key, next } = choices.pick(family);
  const column = `${table}.map((o) -> (k = o.${choices.pick([key, next])}))`;
  const step = `for r in found, t in ${table} where t.${key} == r.k yield (k = t.${next})`;
  return choices.oneOf(
    [2, () => column],
    [1, () => `distinct(${column})`],
    [3, () => `fix(${column}.limit(${choices.pick([1, 2])}), (found) -> distinct(${step}))`],
  );
}

function firstRows(choices: Choices, { table, key, next, sorts }: Keyed): string {
  const tie = choices.pick([`b.${key} == a.k`, `a.k == b.${key}`, `b.${key} == a.k`, `b.${key} > a.k`]);
  const more = choices.pick(["", "", "", ` && b.${next} != a.k`, ` && !isNull(b.${choices.pick(sorts)})`]);
  const order = choices.several([1, 1, 2], () => choices.pick(["b.#", "desc(b.#)"]).replace("#", choices.pick(sorts)));
  const skip = choices.pick(["", "", "", ".offset(1)"]);
  const count = choices.pick(["1", "1", "2", "3", "12", "theNode", "theNode * 4"]);
  return `${table}.filter((b) -> ${tie}${more}).sort((b) -> (${order.join(", ")}))${skip}.limit(${count})`;
}

function perRowLimit(choices: Choices): string {
  const family = someFamily(choices);
  const keyed = choices.pick(family);
  const [from, rows, sort] = [keys(choices, family), firstRows(choices, keyed), choices.pick(keyed.sorts)];
  const { next } = keyed;
  const steps = [
    `for a in r, c in ${rows} yield (k = c.${next})`,
    `for a in r, c in ${rows} where !isNull(c.${sort}) yield (k = c.${next})`,
    `for a in r, t in ${keyed.table} where exists(${rows}.filter((c) -> c.${next} == t.${next})) yield (k = t.${next})`,
    `for a in r yield (k = agg(${rows}, (c) -> max(c.${next})))`,
  ];
  return choices.oneOf(
    [3, () => `for a in ${from}, c in ${rows} yield (k = a.k, v = c.${next}, s = c.${sort})`],
    [1, () => `${from}.map((a) -> (k = a.k, n = size(${rows}), v = agg(${rows}, (c) -> max(c.${next}))))`],
    [1, () => `${from}.filter((a) -> ${choices.pick(["exists", "isEmpty"])}(${rows}))`],
    [4, () => `fix(${from}, (r) -> distinct(${choices.pick(steps)}))`],
    [
      1,
      () =>
        `fix(${from}.map((a) -> (k = a.k, depth = 0)), (r) -> for a in r, c in ${rows} where a.depth < 2 yield (k = c.${next}, depth = a.depth + 1))`,
    ],
  );
}

function derivedRows(choices: Choices): string {
  const family = someFamily(choices);
  const [left, right] = [keys(choices, family), keys(choices, family)];
  const matches = `other.filter((b) -> b.k == a.k${choices.pick(["", "", " && b.k >= a.k"])})`;
  const reader = choices.pick([
    "except(own, other)",
    "intersect(own, other)",
    "own.filter((a) -> a.k not in other)",
    "own.filter((a) -> a in other)",
    `own.filter((a) -> isEmpty(${matches}))`,
    `own.filter((a) -> isNull(a.k) || exists(${matches}))`,
    `own.map((a) -> (k = a.k, n = size(${matches}), v = agg(${matches}, (b) -> min(b.k))))`,
    `own.filter((c) -> exists(own.filter((a) -> a.k > c.k && isEmpty(${matches}))))`,
    "for a in own, b in other where a.k == b.k yield a",
    "leftJoin(own, other, (a, b) -> a.k == b.k, (a, b) -> (k = a.k, v = b.k))",
    `fix(own.limit(1), (r) -> distinct(for c in r, a in own where a.k > c.k && isEmpty(${matches}) yield a))`,
  ]);
  return `let own = ${left}\nlet other = ${right}\n${reader}`;
}

function listMembers(choices: Choices): string {
  const family = someFamily(choices);
  const { table, key, next } = choices.pick(family);
  const walks = `fix(${table}.map((t) -> (k = t.${key}, list = [t.${key}])), (r) ->
  distinct(for a in r, t in ${table} where t.${key} == a.k && length(a.list) < 3 yield (k = t.${next}, list = append(a.list, t.${next}))))`;
  const lists = choices.oneOf(
    [2, () => walks],
    [1, () => `distinct(${table}.map((t) -> (k = t.${key}, list = [t.${key}, t.${next}, t.${key}])))`],
    [family === byInt && 2, () => "items.map((t) -> (k = t.n, list = t.ns))"],
    [family === byText && 2, () => "items.map((t) -> (k = t.s, list = t.ss))"],
  );
  const holders = "lists.filter((b) -> contains(b.list, a.k))";
  const reader = choices.pick([
    "for a in own, b in lists where contains(b.list, a.k) yield (k = a.k, v = b.k)",
    "distinct(for b in lists, a in own where contains(b.list, a.k) yield (k = a.k, v = b.k))",
    `own.map((a) -> (k = a.k, n = size(${holders})))`,
    `own.map((a) -> (k = a.k, n = agg(${holders}, (b) -> ${choices.pick(["sum", "max"])}(length(b.list)))))`,
    `own.filter((a) -> ${choices.pick(["exists", "isEmpty"])}(${holders}))`,
    `for b in lists, t in ${table}.filter((c) -> contains(b.list, c.${key})).limit(2) yield (k = b.k, v = t.${next})`,
    "lists.map((b) -> (k = b.k, n = size(own.filter((a) -> contains(b.list, a.k)))))",
    "fix(own.limit(1), (r) -> distinct(for a in r, b in lists where contains(b.list, a.k) yield (k = b.k)))",
  ]);
  return `let own = ${keys(choices, family)}\nlet lists = ${lists}\n${reader}`;
}

function costlyMap(choices: Choices): string {
  const { table, key, next, sorts } = choices.pick(someFamily(choices));
  const step = `for r in found, t in ${table} where t.${key} == r.k yield (k = t.${next})`;
  const value = choices.pick([
    `size(${table}.filter((b) -> b.${key} == a.${next}))`,
    `size(fix(values((k = a.${next})), (found) -> distinct(${step})))`,
  ]);
  const cells = [`k = a.${next}`, `s = a.${choices.pick(sorts)}`].toSpliced(choices.pick([0, 1, 2]), 0, `v = ${value}`);
  const mapped = `.map((a) -> (${cells.join(", ")}))`;
  const ordered = choices.pick([
    `.sort((a) -> desc(a.${choices.pick(sorts)}))${mapped}`,
    `${mapped}.sort((a) -> ${choices.pick(["a.s", "desc(a.s)", "desc(a.k)", "a.v"])})`,
    mapped,
  ]);
  return `${table}${ordered}${choices.pick(["", "", ".offset(1)"])}.limit(${choices.pick(["2", "1", "5", "theNode"])})`;
}

export function lookup(choices: Choices): string {
  return choices.oneOf(
    [5, () => perRowLimit(choices)],
    [3, () => derivedRows(choices)],
    [3, () => listMembers(choices)],
    [2, () => costlyMap(choices)],
  );
}
