import { $ as kleur, bold, dim, green, red } from "kleur/colors";
import { withThousands } from "../diagnostics/limits.js";
import { escapeControls } from "../diagnostics/wording.js";
import type { CommandHost, OutputStream } from "./host.js";

/** Spells out, as JSON would, what a terminal would act on rather than show. */
export function escapeCell(text: string): string {
  return escapeControls(text.replace(/[\n\r\t]/g, (mark) => JSON.stringify(mark).slice(1, -1)));
}

/** The same for a text whose line feeds and tabs are its own layout. */
export function escapeControlsInLines(text: string): string {
  return text.replace(/[^\n\t]+/g, escapeControls);
}

export function usesColour(stream: OutputStream, env: CommandHost["env"]): boolean {
  return stream.isTTY === true && !env.NO_COLOR && env.TERM !== "dumb";
}

type Palette = Readonly<Record<"bold" | "dim" | "green" | "red", (text: string) => string>>;

export function palette(colour: boolean): Palette {
  if (!colour) return { bold: String, dim: String, green: String, red: String };
  kleur.enabled = true; // Left alone, kleur judges both streams by standard output.
  return { bold, dim, green, red };
}

export function tally(count: number, noun: string): string {
  return `${withThousands(count)} ${noun}${count === 1 ? "" : "s"}`;
}
