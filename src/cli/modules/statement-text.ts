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
  /** The blanks after it, with the comments that stand among them. */
  readonly gap: string;
}

const word = /(?:'[^']*'|"[^"]*"|`[^`]*`|\/\*[^]*?\*\/|--.*\n?|\S)+/;
const gap = /(?:\s|\/\*(?:[^*]|\*(?!\/))*\*\/(?=\s))*/;

/** A quoted text stays inside a word, so that the gaps between words mean nothing to SQLite. */
function wordsOf(sql: string): Word[] {
  const words = sql.matchAll(new RegExp(`(${word.source})(${gap.source})`, "g"));
  return Array.from(words, ([, text = "", gap = ""]) => ({ text, gap }));
}

function joined(words: readonly Word[]): string {
  return words.map(({ text, gap }) => text + gap).join("");
}

/** Words of both statements, and then those of only one. */
interface Part {
  shared: Word[];
  removed: Word[];
  added: Word[];
}

function partsOf(own: Word[], other: Word[]): Part[] {
  const parts: Part[] = [];
  for (const { added, removed, count, value } of diffArrays(own, other, { comparator: (a, b) => a.text === b.text })) {
    if (parts.length === 0 || !(added || removed)) parts.push({ shared: [], removed: [], added: [] });
    const part = at(parts, parts.length - 1);
    if (added) part.added.push(...value);
    else part[removed ? "removed" : "shared"].push(...own.splice(0, count));
  }
  return parts;
}

/** A diff matches a word as early as it can, and so cuts an addition in two: `[A] x [B x]` becomes `[A x B] x`. */
function rejoined(parts: readonly Part[]): Part[] {
  const result: Part[] = [];
  let carried: Word[] = [];
  for (const { shared, removed, added } of parts) {
    const previous = result.at(-1);
    const end = added.slice(-shared.length);
    const isCut = carried.length === 0 && shared.length > 0 && shared.every(({ text }, i) => text === end[i]?.text);
    if (previous && isCut && previous.removed.length + removed.length === 0) {
      const inner = shared.map(({ text }) => ({ text, gap: " " }));
      previous.added = [...previous.added, ...inner, ...added.slice(0, -shared.length)];
      carried = shared;
    } else {
      result.push({ shared: [...carried, ...shared], removed, added });
      carried = [];
    }
  }
  return [...result, { shared: carried, removed: [], added: [] }];
}

/** A template inside the template, where the words take several lines. */
function alternative(words: readonly Word[]): string {
  const text = joined(words);
  return text.trimEnd().includes("\n") ? `\`${templateText(text)}\`` : literal(text);
}

/**
 * Two of SQLite's statements that differ in a few words, as one template that chooses by the variable `flag`. Under the
 * flag it has the words of `flagged`, though perhaps not its line breaks or comments.
 */
export function choiceText(plain: string, flagged: string, flag: string): string {
  // The last word needs a blank in case the other statement goes on.
  const other = wordsOf(`${flagged}\n`).map(({ text, gap }) => ({ text, gap: gap.replace(/^[^]*\*\//, "") }));
  const texts = rejoined(partsOf(wordsOf(`${plain}\n`), other)).map(({ shared, removed, added }) => {
    const choice = `\${${flag} ? ${alternative(added)} : ${alternative(removed)}}`;
    return templateText(joined(shared)) + (removed.length + added.length > 0 ? choice : "");
  });
  return template(texts.join("").replace(/\n$/, ""));
}
