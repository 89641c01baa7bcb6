export interface Block {
  readonly language: string;
  /** The other words after the fence, such as `error=P4` or `endless`. */
  readonly marks: Readonly<Record<string, string | undefined>>;
  readonly text: string;
  readonly line: number;
}

export function fencedBlocks(markdown: string): Block[] {
  return [...markdown.matchAll(/^( *)(`{3,})([^`\n]*)\n([^]*?)^\1\2$/gm)].map(
    ({ 1: indent = "", 3: info = "", 4: body = "", index }) => {
      const [language = "", ...words] = info.trim().split(/\s+/);
      return {
        language,
        marks: Object.fromEntries(words.map((word) => [word.split("=")[0], word.split("=")[1] ?? "true"])),
        text: body.replace(new RegExp(`^${indent}`, "gm"), ""),
        line: markdown.slice(0, index).split("\n").length,
      };
    },
  );
}

/** The commands of a `console` block, each with the output shown below it. */
export function transcript(text: string): { command: string; shown: string }[] {
  return text
    .split(/^\$ /m)
    .slice(1)
    .map((entry) => {
      const [, command = "", shown = ""] = /^((?:.*\\\n)*.*)\n([^]*)$/.exec(entry) ?? [];
      return { command, shown: shown.trimEnd() };
    });
}

/** A line that holds only `…` stands for any lines, and one that ends in `, …` may end in anything. */
export function matchesShown(printed: string, shown: string): boolean {
  const lines = shown
    .split("\n")
    .map((line) =>
      line.trim() === "…" ? "(?:.*\\n)*" : `${line.replace(/[^\w ]/g, "\\$&").replace(/, \\…$/, ", .+")} *\\n`,
    );
  return new RegExp(`^${lines.join("")}$`).test(`${printed.trimEnd()}\n`);
}
