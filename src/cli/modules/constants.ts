// The constants that hold a query's plans. They are laid out for a diff: each statement stands once, line by line, and
// a constant is named for its part in the plan, so that an edit to the program renames no other.
import type { CompiledQuery } from "../../runtime/compiled.js";
import { showType, type ScalarType } from "../../language/types.js";
import { isSame } from "../../library/modules/plans.js";
import { bracketed, constant, lineWidth, literal, propertyName, wrappedString } from "./literals.js";
import { choiceText, statementText } from "./statement-text.js";

/** Where a value stands in the query. */
interface Place {
  /** The members that lead to it. */
  readonly keys: readonly string[];
  /** The table that the enclosing step fills. */
  readonly table?: string | undefined;
  /** The characters left on its line. */
  readonly room: number;
}

type Members = Readonly<Record<string, unknown>>;

/** A shorter object is clearer in place than behind a name. */
const shortestShared = 60;

/** What several plans of a query have in common. */
const sharedMembers = ["columns", "reads", "fix", "fixes", "tables"];

const purposes: Readonly<Record<string, string>> = {
  single: "in one statement",
  iterate: "round by round, over temporary copies of the rows that it reads",
  auto: "round by round",
  trial: "in one statement that gives up early, for when the answer is small",
  subquery: "as `.sql` gives it, to stand inside other SQL",
  suspects: "after it was stopped: the search for a cycle in the data",
  singleSuspects: "after its one statement was stopped: the search for a cycle in the data",
};

function isObject(value: unknown): value is Members {
  return typeof value === "object" && value !== null;
}

function definedEntries(value: Members): [string, unknown][] {
  return Object.entries(value).filter(([, member]) => member !== undefined);
}

function wordsIn(text: string): string {
  return text.replace(/^rqlc_t_/, "").replace(/\W+/g, "_");
}

/** The types of a module's columns and params, which all its queries share. */
export class TypeConstants {
  readonly #declarations = new Map<string, string>();

  nameOf(type: ScalarType): string {
    const name = `$${showType(type).replaceAll("?", "OrNull").replace("[", "Of").replace("]", "_").replace(/_$/, "")}`;
    const members = Object.entries(type).map(
      ([key, member]) => `${key}: ${isObject(member) ? this.nameOf(member as ScalarType) : literal(member)}`,
    );
    this.#declarations.set(name, constant(name, bracketed("{", members, lineWidth)));
    return name;
  }

  /** A list's type has a longer name than that of its elements, and so comes after it. */
  declarations(): string {
    const inOrder = [...this.#declarations].sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1));
    return inOrder.map(([, declaration]) => declaration).join("");
  }
}

export class QueryConstants {
  readonly #statements: string[] = [];
  readonly #data: string[] = [];
  /** The expression for each value that has a constant, by the value's JSON. */
  readonly #known = new Map<string, string>();
  readonly #names = new Set<string>(["plans"]);
  readonly #uses = new Map<string, number>();
  #purpose: string | undefined;

  constructor(
    private readonly identifier: string,
    private readonly query: CompiledQuery,
    private readonly types: TypeConstants,
  ) {}

  /** The expression for the query. Call it once, before `declarations`. */
  expression(): string {
    const { timed, ...query } = this.query;
    this.#count(query);
    const entries = definedEntries(query);
    const usual = typeof query.auto === "string" ? query.auto : "auto";
    const texts = new Map<string, string>();
    const timedTexts: string[] = [];
    // The statements that a call usually sends come first.
    for (const [key, value] of entries.toSorted(([a], [b]) => Number(b === usual) - Number(a === usual))) {
      const place = { keys: [key], room: lineWidth - key.length - 7 };
      const variant = timed && (timed as unknown as Members)[key];
      const [text, timedText] = this.#member(value, variant ?? value, place);
      texts.set(key, `${key}: ${text}`);
      if (variant !== undefined) timedTexts.push(`${key}: ${timedText}`);
    }
    const members = entries.map(([key]) => texts.get(key) ?? "");
    return bracketed("{", [...members, ...(timed ? [`timed: ${bracketed("{", timedTexts, 0)}`] : [])], 0);
  }

  declarations(): string[] {
    return [...this.#statements, ...this.#data];
  }

  #count(value: unknown): void {
    if (!isObject(value)) return;
    const json = JSON.stringify(value);
    const earlier = this.#uses.get(json) ?? 0;
    this.#uses.set(json, earlier + 1);
    // The parts of a second copy are never written.
    if (earlier === 0) for (const member of Object.values(value)) this.#count(member);
  }

  /** A member of the query, without and with a timeout. On SQLite a plan is a function of that. */
  #member(value: unknown, timed: unknown, place: Place): [string, string] {
    if (!isObject(value) || !isObject(timed)) {
      return [this.#write(value, value, place), this.#write(timed, timed, place)];
    }
    const isShared = (this.#uses.get(JSON.stringify(value)) ?? 0) > 1 && "result" in value;
    const varies = !isSame(value, timed);
    if (!varies && !isShared && !(this.query.timed && "result" in value)) {
      const text = this.#write(value, value, place);
      return [text, text];
    }
    const name = this.#constant(this.#data, [value, timed], `${place.keys.join("_")}Plan`, () => {
      const text = this.#members(value, timed, { ...place, room: 0 });
      return varies ? `(timed: boolean) => (${text})` : text;
    });
    return varies ? [`/* @__PURE__ */ ${name}(false)`, `/* @__PURE__ */ ${name}(true)`] : [name, name];
  }

  /** One expression for a value and for its counterpart under a timeout, which are mostly the same. */
  #write(value: unknown, timed: unknown, place: Place): string {
    const key = place.keys.at(-1) ?? "";
    if (!isSame(value, timed)) {
      const isAlike = isObject(value) && isObject(timed) && isSame(Object.keys(value), Object.keys(timed));
      if (isAlike) return this.#members(value, timed, place);
      return `timed ? ${this.#write(timed, timed, place)} : ${this.#write(value, value, place)}`;
    }
    if (!isObject(value)) return typeof value === "string" ? wrappedString(value) : literal(value);
    if (key === "type" && "base" in value) return this.types.nameOf(value as ScalarType);
    const json = JSON.stringify(value);
    if (!sharedMembers.includes(key) || json.length < shortestShared || (this.#uses.get(json) ?? 0) < 2) {
      return this.#members(value, value, place);
    }
    const owner = typeof value.name === "string" ? value.name : key === "columns" ? place.table : undefined;
    const hint = owner === undefined ? key : `${key}_${wordsIn(owner)}`;
    const room = lineWidth - this.identifier.length - hint.length - 11;
    return this.#constant(this.#data, value, hint, () => this.#members(value, value, { ...place, room }));
  }

  #members(value: Members, timed: Members, { keys, table, room }: Place): string {
    const inner = lineWidth - 2 * (keys.length + 3);
    if (Array.isArray(value)) {
      // A fix has one name, whether a step holds it or the plan's list does.
      const place = { keys: [...keys, keys.at(-1) === "fixes" ? "fix" : ""], table, room: inner };
      const items = value.map((item, index) => this.#write(item, timed[index], place));
      return bracketed("[", items, room);
    }
    const named = "indexes" in value ? value.name : value.table;
    const members = definedEntries(value).map(([key, member]) => {
      const place = {
        keys: [...keys, key],
        table: typeof named === "string" ? named : table,
        room: inner - key.length,
      };
      const isStatement = key === "sql" && typeof member === "string";
      const text = isStatement ? this.#statement(value, timed, place) : this.#write(member, timed[key], place);
      return `${propertyName(key)}: ${text}`;
    });
    return bracketed("{", members, room);
  }

  #statement(query: Members, timed: Members, { keys, table }: Place): string {
    const [plain, flagged] = [String(query.sql), String(timed.sql)];
    const [plan = "", ...path] = keys.filter((key) => !["", "sql", "query", "steps", "relations"].includes(key));
    const isOnly = isSame(path, ["result"]) && !["iterate", "auto"].includes(plan);
    const hint = [plan, ...(isOnly ? [] : path.slice(-1)), ...(table ? [wordsIn(table)] : [])].join("_");
    const declare = (texts: unknown, text: () => string): string =>
      this.#constant(this.#statements, texts, hint, text, this.#heading(plan));
    const whole = (sql: string): string => declare(sql, () => statementText(sql));
    if (plain === flagged) return whole(plain);
    // A mention is an offset into the very text that the planner wrote.
    if (!isSame(query.mentions, [])) return `timed ? ${whole(flagged)} : ${whole(plain)}`;
    return `${declare([plain, flagged], () => `(timed: boolean) => ${choiceText(plain, flagged, "timed")}`)}(timed)`;
  }

  /** The comment above a plan's first statement. */
  #heading(plan: string): () => string {
    return () => {
      if (plan === this.#purpose) return "";
      this.#purpose = plan;
      const { auto } = this.query;
      const isUsual = plan === (typeof auto === "string" ? auto : "auto");
      const purpose = purposes[plan] ?? `for \`.${plan}\``;
      return `// \`${this.identifier}\` ${purpose}.${isUsual ? " A call usually takes this plan." : ""}\n`;
    };
  }

  /** The name of the constant for a value, which is declared in `list` on its first use. */
  #constant(list: string[], value: unknown, hint: string, text: () => string, comment?: () => string): string {
    const json = JSON.stringify(value);
    const known = this.#known.get(json);
    if (known) return known;
    let free = hint;
    for (let number = 2; this.#names.has(free); number++) free = `${hint}_${number}`;
    this.#names.add(free);
    const name = `${this.identifier}$${free}`;
    this.#known.set(json, name);
    const declaration = constant(name, text());
    list.push((comment?.() ?? "") + declaration);
    return name;
  }
}
