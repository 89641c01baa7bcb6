// Wadler's groups: a group stands on one line if it fits, and otherwise each of its own breaks starts a line.
// Every node knows its width, so a layout takes linear time.

export type Doc = string | Break | Block | Mark;

interface Break {
  readonly kind: "break";
  /** What it is on one line; null if it always starts a line. */
  readonly flat: string | null;
}

interface Block {
  /** A `hang` is a group that breaks only if what follows its break then fits on one line. */
  readonly kind: "group" | "hang" | "indent" | "sequence";
  readonly parts: readonly Doc[];
  /** On one line. Infinite if it has to break. */
  readonly width: number;
  /** The width before its first break; null if it has none. */
  readonly head: number | null;
}

/** It takes no room. A comment gets a line of its own, above the line that it is in. */
type Mark = Readonly<{ kind: "comment"; text: string } | { kind: "position"; report: (offset: number) => void }>;

export const line: Doc = { kind: "break", flat: " " };
export const softLine: Doc = { kind: "break", flat: "" };
export const hardLine: Doc = { kind: "break", flat: null };

const lineWidth = 100;
const step = 2;

/** Past this, groups stay on one line and nothing is indented further, so that the text grows in step with its depth. */
const deepestIndent = 48;

export function widthOf(doc: Doc): number {
  if (typeof doc === "string") return doc.length;
  if (doc.kind === "break") return doc.flat?.length ?? Infinity;
  return "width" in doc ? doc.width : 0;
}

function headOf(doc: Doc): number | null {
  if (typeof doc === "string") return null;
  if (doc.kind === "break") return 0;
  return "head" in doc ? doc.head : null;
}

function block(kind: Block["kind"]): (parts: readonly Doc[]) => Doc {
  return (parts) => {
    let width = 0;
    let head: number | null = null;
    for (const part of parts) {
      const inner: number | null = head === null ? headOf(part) : null;
      if (inner !== null) head = width + inner;
      width += widthOf(part);
    }
    return { kind, parts, width, head };
  };
}

export const group = block("group");
export const indent = block("indent");
export const sequence = block("sequence");

export function hang(doc: Doc): Doc {
  return block("hang")([line, doc]);
}

/** A document that is yet to be written, and the width of what follows it before the next break. */
type Task = Readonly<{ doc: Doc; margin: number; isFlat: boolean; after: number }>;

class Page {
  text = "";
  line = "";
  #margin = 0;
  #marks: (readonly [mark: Mark, column: number])[] = [];

  mark(mark: Mark): void {
    this.#marks.push([mark, this.line.length]);
  }

  /** Nothing goes above the first line, since drivers tell a statement's kind by its first word. */
  endLine(): void {
    const comments = this.#marks.flatMap(([mark]) => (mark.kind === "comment" ? [`/* ${mark.text} */`] : []));
    const isFirst = this.text === "";
    if (!isFirst) for (const comment of comments) this.text += `${" ".repeat(this.#margin)}${comment}\n`;
    for (const [mark, column] of this.#marks) if (mark.kind === "position") mark.report(this.text.length + column);
    this.text += isFirst ? [this.line, ...comments].join(" ") : this.line;
    this.#marks = [];
  }

  newLine(margin: number): void {
    this.endLine();
    this.text += "\n";
    this.#margin = margin;
    this.line = " ".repeat(margin);
  }
}

/** How the parts of a block are to be written, if it starts at this column. */
function opened(
  { kind, parts, width }: Block,
  task: Task,
  column: number,
): Pick<Task, "margin" | "isFlat"> & Pick<Block, "parts"> {
  const { margin, isFlat, after } = task;
  const deeper = Math.min(margin + step, deepestIndent);
  if (kind === "indent") return { parts, margin: deeper, isFlat };
  if (kind === "sequence" || isFlat) return { parts, margin, isFlat };
  if (margin >= deepestIndent || column + width + after <= lineWidth) return { parts, margin, isFlat: true };
  if (kind === "group") return { parts, margin, isFlat };
  const fitsBelow = deeper + width - 1 + after <= lineWidth;
  return fitsBelow ? { parts, margin: deeper, isFlat } : { parts: parts.with(0, " "), margin, isFlat };
}

export function layOut(root: Doc): string {
  const page = new Page();
  const tasks: Task[] = [{ doc: root, margin: 0, isFlat: false, after: 0 }];
  for (let task = tasks.pop(); task; task = tasks.pop()) {
    const { doc } = task;
    if (typeof doc === "string") page.line += doc;
    else if (doc.kind === "comment" || doc.kind === "position") page.mark(doc);
    else if (doc.kind === "break") {
      if (task.isFlat && doc.flat !== null) page.line += doc.flat;
      else page.newLine(task.margin);
    } else {
      const { parts, margin, isFlat } = opened(doc, task, page.line.length);
      let { after } = task;
      for (const part of parts.toReversed()) {
        tasks.push({ doc: part, margin, isFlat, after });
        after = headOf(part) ?? after + widthOf(part);
      }
    }
  }
  page.endLine();
  return page.text;
}
