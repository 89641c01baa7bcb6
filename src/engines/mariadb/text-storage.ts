import type { Storage } from "../../language/storage.js";

/** The one collation that compares code points and counts trailing spaces. */
export const exactCollation = "utf8mb4_nopad_bin";

/** The types that hold a text as it was given. */
export const unpaddedText = /^(varchar|(tiny|medium|long)?text)$/;

export function characterSetOf({ characterSet, collation }: Storage): string | undefined {
  return characterSet ?? collation?.split("_")[0];
}
