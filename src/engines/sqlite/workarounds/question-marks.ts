// A builder such as Knex takes every question mark in raw SQL for a placeholder, even inside a literal.
//   'why?'   becomes   replace('why_', '_', char(63))
import { respellQuestionMarks } from "../../../codegen/sql/literals-in-text.js";
import type { Workaround } from "../../../codegen/workaround.js";

/** A text that does not occur in the content, and whose copies cannot overlap. */
function standInFor(content: string): string {
  if (!content.includes("_")) return "_";
  let number = 0;
  while (content.includes(`<${number}>`)) number++;
  return `<${number}>`;
}

export const questionMarks: Workaround = {
  respellEmbedded(text, { isNested }) {
    if (!isNested) return text;
    return respellQuestionMarks(text, (content) => {
      const standIn = standInFor(content);
      return `replace('${content.replaceAll("?", standIn)}', '${standIn}', char(63))`;
    });
  },
};
