// Text as editors and spreadsheets save it.
import { isUtf8 } from "node:buffer";
import { TextDecoder } from "node:util";
import { lineAt } from "../../diagnostics/lines.js";
import { escapeControls, quote } from "../../diagnostics/wording.js";
import { misreadAt } from "./code-page.js";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

/** Decodes a file piece by piece. A character may straddle two pieces. */
export type Decoder = (bytes: Uint8Array, last: boolean) => string;

/** The encoding that a file's first bytes give away. Undefined for UTF-8 without a mark, and for code pages. */
export function evidentEncoding(bytes: Uint8Array): Encoding | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return unmarkedUtf16(bytes.subarray(0, 4096));
}

/** In UTF-16 every ASCII character has a zero byte, always on the same side. UTF-8 text may hold NULs, but not in that pattern. */
function unmarkedUtf16(sample: Uint8Array): Encoding | undefined {
  const firstZero = sample.indexOf(0);
  if (firstZero < 0) return undefined;
  const zeros = (side: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  const [even, odd] = [zeros(0), zeros(1)];
  const lineEnd = sample.findIndex((byte) => byte === 0x0a || byte === 0x0d);
  if (lineEnd > 0 && lineEnd < firstZero && isUtf8(sample.subarray(0, lineEnd))) return undefined;
  // Few zeros are enough where a line break has one too, as in a file of Chinese.
  const share = /\0[\r\n]|[\r\n]\0/.test(latin1(sample)) ? 1 / 16 : 1 / 4;
  if (Math.max(even, odd) < Math.max(sample.length * share, 2 * Math.min(even, odd))) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

// Windows-1252 is Latin-1 but for 0x80 to 0x9F. Some releases of Node.js 20 and 22 decode it as Latin-1 throughout.
const from0x80 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

export function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

function decodeWindows1252(bytes: Uint8Array): string {
  return latin1(bytes).replace(/[\x80-\x9f]/g, (character) => from0x80.charAt(character.charCodeAt(0) - 0x80));
}

/** Drops the byte-order mark. Bytes that spell no character become U+FFFD, or with `fatal` throw a TypeError. */
export function createDecoder(encoding: Encoding, fatal: boolean): Decoder {
  if (encoding === "windows-1252") return decodeWindows1252;
  const decoder = new TextDecoder(encoding, { fatal });
  return (bytes, last) => decoder.decode(bytes, { stream: !last });
}

/** Reports a guessed encoding as a process warning, for callers that give no listener. */
export function warnProcess(message: string): void {
  process.emitWarning(escapeControls(message), "RqlWarning");
}

/** What stands around an offset, as far as the nearest separators, to show how a file was read. */
export function textNear(text: string, offset: number): string {
  const before = /[^,;\t"\r\n]*$/.exec(text.slice(Math.max(0, offset - 30), offset))?.[0] ?? "";
  return before + (/^[^,;\t"\r\n]*/.exec(text.slice(offset, offset + 30))?.[0] ?? "");
}

/**
 * A whole file's text, without its byte-order mark. What is neither UTF-8 nor UTF-16 is read as Windows-1252, and
 * `onGuess` is told so. Throws where the bytes do not fit the encoding, since a misread literal would match no row.
 */
export function decodeText(bytes: Uint8Array, onGuess?: (message: string) => void): string {
  const encoding = evidentEncoding(bytes) ?? (isUtf8(bytes) ? "utf-8" : "windows-1252");
  const text = createDecoder(encoding, false)(bytes, true);
  const place = (offset: number): string =>
    `line ${lineAt({ path: "", text }, offset).number} (near ${quote(textNear(text, offset))})`;

  if (encoding === "windows-1252") {
    const misread = misreadAt(text);
    if (misread >= 0) throw new Error(`${place(misread)} is neither UTF-8 nor Windows-1252; save the file in UTF-8`);
    onGuess?.(`${place(text.search(/[^\0-\x7f]/))} is read as Windows-1252; if that is wrong, save the file in UTF-8`);
    return text;
  }
  try {
    return createDecoder(encoding, true)(bytes, true);
  } catch {
    throw new Error(`${place(text.indexOf("\ufffd"))} is not valid ${encoding.toUpperCase()}; save the file in UTF-8`);
  }
}
