// A dbt model is a Jinja template, which dbt renders to SQL.
import { at } from "../../diagnostics/unreachable.js";
import type { Table } from "../../typecheck/ir.js";

/** dbt knows a relation by its name alone, and picks the schema itself. */
export function modelName({ path }: Table): string {
  return at(path, path.length - 1).text;
}

/** What stands for a table until `asTemplate`. No dialect writes a NUL, in a name or in a literal. */
export function tableMark(table: Table): string {
  return `\0${modelName(table)}\0`;
}

/** dbt puts each ephemeral model into the first WITH of those that read it, under a name with this prefix. */
export function avoidingDbtNames(name: string): string {
  return name.replace(/^__dbt/i, "dbt");
}

function jinjaString(text: string): string {
  const escape = (character: string): string => `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `'${text.replace(/['\\{}\p{Cc}]/gu, escape)}'`;
}

/** Jinja would read `{{`, `{%` and `{#`, and turn a carriage return into a line feed. */
function verbatim(text: string): string {
  return text.replace(/\{(?=[{%#])|\r/g, (character) => (character === "{" ? "{{ '{' }}" : "{{ '\\r' }}"));
}

/** The template that renders to this SQL, with dbt's relation for each `tableMark`. */
export function asTemplate(sql: string): string {
  return sql
    .split("\0")
    .map((piece, index) => (index % 2 === 0 ? verbatim(piece) : `{{ ref(${jinjaString(piece)}) }}`))
    .join("");
}
