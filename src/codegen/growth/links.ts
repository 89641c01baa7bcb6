// The links that a recursion follows, as a finite program whose rows a stopped run searches for a cycle:
//
//   R(id, depth) = B ⊎ π[e.to, r.depth + 1] σ[r.id = e.from ∧ e.active] (R × E)
//
// gives the nodes that its starts reach within so many rounds, and then the links that leave those:
//
//   N(id, left) = π[id, rounds] B ∪ π[e.to, n.left − 1] σ[n.id = e.from ∧ e.active ∧ n.left ≠ 0] (N × E)
//   π[n.id, e.to, n.left = 0] σ[n.id = e.from ∧ e.active] (N × E)
//
// A node is a value of the key: the columns that decide where the step can go. The conditions that read an unbounded
// column are left out, so these are all the links that the recursion can follow, and no others if it has no such condition.
import { at } from "../../diagnostics/unreachable.js";
import { boolType, intType, type Column, type ScalarType } from "../../language/types.js";
import type { Alias, Program, Range, Recursion, Relation, Scalar, Select } from "../../normalize/ir.js";
import { columnsOf, literal, not, operation, scan, test } from "../../normalize/scalars.js";
import { isLinear } from "../../normalize/shape.js";
import {
  freeAliases,
  relationsIn,
  relationsOf,
  relationsRead,
  replaceIn,
  scalarsOfRange,
  scalarsOfSource,
  withFreshAliases,
} from "../../normalize/walk.js";
import { isColumn } from "../../optimize/analysis/conditions.js";
import type { Param } from "../../typecheck/ir.js";
import { closureOf, growthOf, type Growth, type StateColumn } from "./columns.js";
import { roundsParam } from "./suspect.js";

export interface Links {
  /** Its columns are the key before a step, the key after it, and whether the link is as far as the rounds went. */
  readonly program: Program;
  /** How many of the key's first columns are joined with the links, and so tell a reader which node it is. */
  readonly shown: number;
  /** The names of the tables that hold the links. */
  readonly tables: readonly string[];
  /** Whether it starts from the rows of a table, and no equality picks a few of them. */
  readonly startsWidely: boolean;
  /** Whether the recursion may follow further links, so that it can reach a cycle which these do not hold. */
  readonly isPartial?: true;
}

/** An arm of the step, with only the conditions that are about links. */
interface Move extends Select {
  readonly last: Alias;
}

const isEquality = (scalar: Scalar): scalar is Scalar & { kind: "operation" } =>
  scalar.kind === "operation" && (scalar.operator === "equal" || scalar.operator === "same");

/** Whether a condition ties the recursive row to other rows. */
function isJoin(condition: Scalar, { last }: Move): boolean {
  const aliases = freeAliases([condition]);
  return aliases.has(last) && (aliases.size > 1 || relationsIn(condition).length > 0);
}

function keepsColumn({ last, where, outputs }: Move, { index }: StateColumn): boolean {
  const output = at(outputs, index);
  if (output.kind !== "column") return false;
  const sides = [[output, output], ...where.filter(isEquality).map(({ operands }) => operands)];
  return sides.some(
    (pair) =>
      pair.some((one) => isColumn(one, last, index)) && pair.some((one) => isColumn(one, output.alias, output.index)),
  );
}

/** A left join that nothing reads only repeats rows. */
function withoutIdleJoins<T extends Select>(select: T, outputs: readonly Scalar[]): T {
  const inputsOf = (alias: Alias): Iterable<Alias> =>
    freeAliases(select.ranges.filter((range) => range.alias === alias).flatMap(scalarsOfRange));
  const inner = select.ranges.flatMap(({ alias, on }) => (on ? [] : [alias]));
  const read = closureOf([...inner, ...freeAliases([...select.where, ...outputs])], inputsOf);
  return { ...select, ranges: select.ranges.filter(({ alias }) => read.has(alias)) };
}

function tablesBehind(relations: readonly Relation[], { definitions }: Program): string[] {
  const all = closureOf(relations, (relation) =>
    definitions.filter((one) => relationsOf(one).includes(relation)).flatMap(relationsRead),
  );
  const tables = [...all].flatMap(({ table }) => table?.name ?? []);
  return [...new Set(tables.length > 0 ? tables : relations.map(({ name }) => name))];
}

function linksProgram(program: Program, recursion: Recursion, moves: readonly Move[], key: StateColumn[]): Program {
  const { span } = recursion.origin;
  const number = (value: bigint): Scalar => literal(value, intType);
  const numbered = (types: readonly ScalarType[]): Column[] => types.map((type, at) => ({ label: `c${at}`, type }));
  const keyTypes = key.map(({ type }) => type);
  const keyOf = ({ outputs }: Select): Scalar[] => key.map(({ index }) => at(outputs, index));
  const nodes: Relation = { name: "nodes", columns: numbered([...keyTypes, intType]) };
  const links: Relation = { name: "links", columns: numbered([...keyTypes, ...keyTypes, boolType]) };

  const arms = moves.map((move) => {
    const { last } = move;
    const ranges = move.ranges.map((range): Range => (range.alias === last ? { ...range, relation: nodes } : range));
    const arm = replaceIn({ ranges, where: move.where, outputs: keyOf(move) }, (scalar) =>
      scalar.kind === "column" && scalar.alias === last
        ? { ...scalar, index: key.findIndex(({ index }) => index === scalar.index) }
        : undefined,
    );
    const node = columnsOf({ alias: last, relation: nodes });
    const left = at(node, key.length);
    const fewer = operation("greatest", [operation("subtract", [left, number(1n)], intType), number(-1n)], intType);
    const isLast = test("equal", left, number(0n));
    return {
      step: { ...arm, where: [...arm.where, not(isLast)], outputs: [...arm.outputs, fewer] },
      link: withFreshAliases({ ...arm, outputs: [...node.slice(0, -1), ...arm.outputs, isLast] }),
    };
  });
  const param: Param = { name: roundsParam, type: intType, default: undefined, span };
  const base = at(recursion.equations, 0).base.map((arm): Select => {
    return { ...arm, outputs: [...keyOf(arm), { kind: "param", param, type: intType }] };
  });
  const equation = { relation: nodes, category: "set", base, step: arms.map(({ step }) => step) } as const;
  const termination = { ends: true, reason: "its keys are finitely many, and its counter stops at -1" };
  return {
    definitions: [
      ...program.definitions.filter((one) => one !== recursion),
      { ...recursion, equations: [equation], origin: { ...recursion.origin, violations: [], termination } },
      { kind: "view", relation: links, body: { kind: "union", arms: arms.map(({ link }) => link), distinct: true } },
    ],
    result: scan(links, "link"),
    order: [],
    columns: links.columns,
    span,
  };
}

function linearLinks(program: Program, recursion: Recursion, { unbounded, readBy }: Growth): Links | null {
  const equation = at(recursion.equations, 0);
  const moves: Move[] = [];
  for (const arm of equation.step) {
    const own = arm.ranges.filter(({ relation }) => relation === equation.relation);
    const bounds = arm.where.filter((condition) => readBy(arm, [condition]).some((one) => unbounded.has(one)));
    const move = { ...arm, where: arm.where.filter((one) => !bounds.includes(one)), last: at(own, 0).alias };
    // Each round then has links of its own.
    if (bounds.some((condition) => isEquality(condition) && isJoin(condition, move))) return null;
    moves.push(move);
  }

  const inputsOf = (move: Move, outputs: readonly Scalar[]): StateColumn[] =>
    readBy(move, [...outputs, ...withoutIdleJoins(move, outputs).ranges.flatMap(scalarsOfRange)]);
  const joinedBy = (passes: (condition: Scalar) => boolean): StateColumn[] =>
    moves.flatMap((move) =>
      readBy(
        move,
        move.where.filter((condition) => passes(condition) && isJoin(condition, move)),
      ),
    );
  const inRanges = moves.flatMap((move) => readBy(move, move.ranges.flatMap(scalarsOfRange)));
  const shown = new Set([joinedBy(isEquality), joinedBy(() => true), inRanges].find(({ length }) => length > 0));
  const key = [
    ...closureOf([...shown, ...moves.flatMap((move) => inputsOf(move, move.where))], ({ index }) =>
      moves.flatMap((move) => inputsOf(move, [at(move.outputs, index)])),
    ),
  ];
  if (key.some((column) => unbounded.has(column))) return null;
  if (moves.some((move) => [...shown].every((column) => keepsColumn(move, column)))) return null;

  const keyOf = ({ outputs }: Move): Scalar[] => key.map(({ index }) => at(outputs, index));
  const needed = moves.map((move) => withoutIdleJoins(move, keyOf(move)));
  const holders = needed.flatMap((move) => {
    const scalars = [...move.where.filter((one) => isJoin(one, move)), ...keyOf(move)];
    const listsOf = (alias: Alias): Scalar[] =>
      move.ranges.flatMap((range) => (range.alias === alias ? scalarsOfSource(range.source) : []));
    const aliases = closureOf(freeAliases(scalars), (alias) => freeAliases(listsOf(alias)));
    const ranges = move.ranges.filter(({ alias }) => alias !== move.last && aliases.has(alias));
    return [...ranges.map(({ relation }) => relation), ...keyOf(move).flatMap(relationsIn)];
  });
  if (holders.length === 0) return null;
  return {
    program: linksProgram(program, recursion, needed, key),
    shown: shown.size,
    tables: tablesBehind(holders, program),
    startsWidely: equation.base.some(
      ({ ranges, where }) => ranges.some(({ relation }) => relation.table) && !where.some(isEquality),
    ),
  };
}

/** R = B ∪ R∘R derives all that R = B ∪ R∘B does, so a cycle of the second is one of the first. */
function linksOfLinearPart(program: Program, recursion: Recursion): Links | null {
  const equation = at(recursion.equations, 0);
  const base: Relation = { name: "base", columns: equation.relation.columns };
  const step = equation.step.map((arm): Select => {
    const [, ...others] = arm.ranges.filter(({ relation }) => relation === equation.relation);
    return {
      ...arm,
      ranges: arm.ranges.map((range) => (others.includes(range) ? { ...range, relation: base } : range)),
    };
  });
  const linear: Recursion = { ...recursion, equations: [{ ...equation, step }] };
  const growth = growthOf(linear);
  if (equation.category === "set" && growth.growing.length === 0) return null;
  const body = { kind: "union", arms: equation.base.map((arm) => withFreshAliases(arm)), distinct: true } as const;
  const others = program.definitions.filter((one) => one !== recursion);
  const definitions = [...others, { kind: "view", relation: base, body } as const, linear];
  const links = linearLinks({ ...program, definitions }, linear, growth);
  return links && { ...links, isPartial: true };
}

/**
 * Null unless the recursion, which must be in rule form, has one relation, and each arm of its step moves from one key to
 * another along links.
 */
export function linksOf(program: Program, recursion: Recursion, growth: Growth): Links | null {
  if (recursion.equations.length !== 1) return null;
  return isLinear(recursion) ? linearLinks(program, recursion, growth) : linksOfLinearPart(program, recursion);
}
