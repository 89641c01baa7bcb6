// A statement as a template literal, so that a module shows it line by line.
import { diffArrays } from "diff";
import { at } from "../../diagnostics/unreachable.js";
import { literal, templateText } from "./literals.js";

/** The backslash lets the first line start at the margin, as the others do. */
function template(content: string): string {
  return `\`\\\n${content}\``;
}

export function statementText(sql: string): string {
  return template(templateText(sql));
}

interface Word {
  readonly text: string;
  /** With the blanks after it. */
  readonly spaced: string;
}

/** Quotes and comments stay inside a word, so that the blanks between words mean nothing to SQLite. */
function wordsOf(sql: string): Word[] {
  const words = sql.matchAll(/((?:'[^']*'|"[^"]*"|`[^`]*`|\/\*[^]*?\*\/|--.*\n?|\S)+)\s*/g);
  return Array.from(words, ([spaced, text = ""]) => ({ text, spaced }));
}

function joined(words: readonly Word[]): string {
  return words.map(({ spaced }) => spaced).join("");
}

/**
 * Two of SQLite's statements that differ in a few words, as one template that chooses by the variable `flag`. Under the
 * flag it has the words of `flagged`, though perhaps not its line breaks.
 */
export function choiceText(plain: string, flagged: string, flag: string): string {
  // The last word needs a blank in case the other statement goes on.
  const [own, other] = [wordsOf(`${plain}\n`), wordsOf(`${flagged}\n`)];
  const changes = diffArrays(own, other, { comparator: (a, b) => a.text === b.text });
  const parts: { shared: Word[]; removed: Word[]; added: Word[] }[] = [];
  for (const { added, removed, count, value } of changes) {
    if (parts.length === 0 || !(added || removed)) parts.push({ shared: [], removed: [], added: [] });
    const part = at(parts, parts.length - 1);
    if (added) part.added.push(...value);
    else part[removed ? "removed" : "shared"].push(...own.splice(0, count));
  }
  const texts = parts.map(({ shared, removed, added }) => {
    const choice = `\${${flag} ? ${literal(joined(added))} : ${literal(joined(removed))}}`;
    return templateText(joined(shared)) + (removed.length + added.length > 0 ? choice : "");
  });
  return template(texts.join("").replace(/\n$/, ""));
}
