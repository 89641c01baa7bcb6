// The memory that MariaDB takes to prepare a WITH clause. It reserves slots for each select's expressions, and adds
// those of the CTEs that the select reads, so that they multiply from one recursion to the next.
import type { Definition, Relation, Select } from "../../normalize/ir.js";
import { relationsOf, scalarsOf, selectsOf, subqueriesIn, visit, weightOf } from "../../normalize/walk.js";

const bytesPerSlot = 40;

/** For the casts and collations around an output. Fitted to the peak memory of MariaDB 10.11. */
const conversionSlots = 3;

interface Cost {
  /** What a reader gains: the slots of the arms, without those of their subqueries. */
  slots: number;
  /** The slots of all its selects, and of the views that they read. MariaDB copies them for each further reader. */
  copy: number;
}

/** A slot for each column that it names, and for each part of its outputs. */
function ownSlots(select: Select): number {
  let count = select.outputs.reduce((sum, output) => sum + weightOf(output) + conversionSlots, 0);
  for (const scalar of scalarsOf(select)) visit(scalar, ({ kind }) => (count += Number(kind === "column")));
  return count;
}

/** The `inlined` views get no CTE. Relations that are not among the definitions count as tables. */
export function bytesToPrepare(definitions: readonly Definition[], inlined: ReadonlySet<Relation>): number {
  const definers = new Map<Relation, Definition>();
  const costs = new Map<Definition, Cost>();
  /** The CTEs so far, in order. A view leaves when it is first read. */
  const listed = new Set<Definition>();
  const costOf = (definition: Definition): Cost => costs.get(definition) ?? { slots: 0, copy: 0 };
  let total = 0;

  /** The reader of a recursion gains the slots of every CTE listed up to that one, related or not. */
  function slotsUpTo(last: Definition): number {
    const all = [...listed];
    return all.slice(0, all.indexOf(last) + 1).reduce((sum, one) => sum + costOf(one).slots, 0);
  }

  function reserve(select: Select, owner: Definition, cost: Cost): number {
    const reads = select.ranges.flatMap(({ relation }) => definers.get(relation) ?? []);
    let slots = ownSlots(select);
    // A step adds up the arms of its own CTE, and is itself among them. So each recursive arm triples the sum.
    if (reads.includes(owner)) slots = 2 * slots + cost.slots + slotsUpTo(owner);
    for (const read of reads.filter((one) => one !== owner)) {
      if (read.kind === "recursion") {
        slots += slotsUpTo(read);
        continue;
      }
      cost.copy += costOf(read).copy;
      if (inlined.has(read.relation)) continue;
      slots += costOf(read).slots;
      if (!listed.delete(read)) total += costOf(read).copy;
    }
    cost.copy += slots;
    total += slots;
    return slots;
  }

  for (const definition of definitions) {
    const cost = { slots: 0, copy: 0 };
    costs.set(definition, cost);
    for (const relation of relationsOf(definition)) definers.set(relation, definition);
    if (definition.kind === "recursion" || !inlined.has(definition.relation)) listed.add(definition);
    for (const select of selectsOf(definition)) {
      const slots = reserve(select, definition, cost);
      cost.slots += slots;
      for (const subquery of subqueriesIn(scalarsOf(select))) reserve(subquery, definition, cost);
    }
  }
  return total * bytesPerSlot;
}
