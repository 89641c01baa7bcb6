// SQLite compares text by its bytes, which in UTF-16 is not the order of code points. The hex of its UTF-8 is.
import type { Database } from "better-sqlite3";

function keyOf(text: string): string {
  return Buffer.from(text).toString("hex");
}

/** A null element sorts last. `!` sorts before any digit that could follow instead. */
function listKey(json: string): string {
  return (JSON.parse(json) as (string | null)[]).map((text) => (text === null ? "2" : `1${keyOf(text)}!`)).join("");
}

const functions: Readonly<Record<string, (text: string) => string>> = {
  rqlc_text_key: keyOf,
  rqlc_key_text: (key) => Buffer.from(key, "hex").toString(),
  rqlc_texts_key: listKey,
};

export function registerTextKeys(database: Database): void {
  for (const [name, compute] of Object.entries(functions)) {
    database.function(name, { deterministic: true }, (cell: string | null) =>
      cell === null ? null : compute(String(cell)),
    );
  }
}
