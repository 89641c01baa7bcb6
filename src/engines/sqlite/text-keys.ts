// SQLite compares text by its bytes, which in UTF-16 is not the order of code points. The hex of its UTF-8 is.
import type { SqliteValue } from "../../runtime/driver.js";

function keyOf(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function textOf(key: string): string {
  return decodeURIComponent(key.replace(/../g, "%$&"));
}

/** A null element sorts last. `!` sorts before any digit that could follow instead. */
function listKey(json: string): string {
  return (JSON.parse(json) as (string | null)[]).map((text) => (text === null ? "2" : `1${keyOf(text)}!`)).join("");
}

export const textKeyFunctions: Readonly<Record<string, (cell: SqliteValue) => string>> = {
  rqlc_text_key: (text) => keyOf(String(text)),
  rqlc_key_text: (key) => textOf(String(key)),
  rqlc_texts_key: (json) => listKey(String(json)),
};
