// A builder such as Knex takes every question mark in raw SQL for a placeholder, even inside a literal.
//   'why?'   becomes   E'why\u003F'
import { respellQuestionMarks } from "../../../codegen/sql/literals-in-text.js";
import type { Workaround } from "../../../codegen/workaround.js";

export const questionMarks: Workaround = {
  respellEmbedded(text, { isNested }) {
    if (!isNested) return text;
    return respellQuestionMarks(text, (content, prefix) => {
      const escaped = prefix ? content : content.replaceAll("\\", "\\\\");
      return `E'${escaped.replaceAll("?", "\\u003F")}'`;
    });
  },
};
