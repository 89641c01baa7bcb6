// Hints for an `in` or an `as` of a table declaration that stands in the wrong place, or has the wrong form.
import * as t from "./tokens.js";
import { startsDeclaration } from "./scan.js";

const head = "the engine comes last before the columns, as in `table staff = hr.employee in postgres (…)`";
const column = 'the storage comes last in a column, in quotes on the same line, as in `rank: Int? as "integer"`';

/** One hint or none, for an unexpected token. */
export function tableAdvice(tokens: readonly t.Token[], found: t.Token): string[] {
  const before = tokens.slice(0, found.index);
  const start = before.findLast((token) => startsDeclaration(token, tokens[token.index + 1]));
  const [earlier, previous] = [before.at(-2)?.image, before.at(-1)];
  const word = found.image.toLowerCase();
  if (start?.image !== "table" || !previous) {
    const isStorage = found.tokenType === t.keyword.as && start?.image === "param";
    return isStorage ? ["only a table's column has a storage"] : [];
  }
  const opener = tokens.find((token) => token.index > start.index && token.tokenType === t.OpenParen);
  if (!opener || found.index <= opener.index) return previous.image === "in" || earlier === "in" ? [head] : [];
  if (opener.partner && found.index > opener.partner.index)
    return word === "in" && previous === opener.partner ? [head] : [];
  return word === "as" || earlier === "as" || found.tokenType === t.Text ? [column] : [];
}
