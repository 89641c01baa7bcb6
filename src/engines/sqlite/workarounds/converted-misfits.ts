// Where the misfits of a converted column lie in its index. SQLite orders numbers before text, and text before blobs.
import { storageOf } from "../../../language/storage.js";
import type { Conversion } from "../../../codegen/sql/conversions/conversion.js";
import { endOfTime, firstMoment, oneDay, timeUnit } from "../../../codegen/sql/conversions/unix-time.js";
import type { TemplateContext } from "../../../codegen/sql/expressions/dialect.js";
import { call, minus, numeral, plus } from "../../../codegen/sql/expressions/fragments.js";
import type { Fragment } from "../../../codegen/sql/tree.js";
import { holdsBytes } from "../expressions/conversions.js";

export type Bounds = readonly (readonly [symbol: string, value: Fragment | string])[];

export interface Misfits {
  /** The ranges that hold only misfits. */
  readonly ranges: readonly Bounds[] | null;
  /** Those that hold the misfits which may be meant as this value. */
  readonly near: ((value: Fragment) => Bounds[]) | null;
}

export function holdsBlobs({ storage: text }: TemplateContext): boolean {
  const storage = storageOf(text);
  return storage !== undefined && holdsBytes(storage);
}

export function convertedMisfits(context: TemplateContext, { key }: Conversion): Misfits {
  const { type, storage } = context;
  if (!key) return { ranges: null, near: null };
  if (holdsBlobs(context)) return { ranges: [[["<", "x''"]]], near: null };
  const unit = timeUnit(storageOf(storage)?.encoding, type);
  if (unit === undefined) {
    // 32 digits, among which a Uuid with hyphens would sort.
    const near = (uuid: Fragment): Bounds[] => [[["=", call("lower", uuid)]], [["=", call("upper", uuid)]]];
    return { ranges: [[["<", "'0'"]], [[">", "'g'"]]], near };
  }
  const ranges: Bounds[] = [[["<", String(firstMoment / unit)]], [[">=", String(endOfTime / unit)]]];
  const aroundMidnight = (day: Fragment): Bounds[] => {
    const [midnight, length] = [key.encode(context, { type, sql: day }), numeral(oneDay / unit)];
    const between = (low: Fragment, high: Fragment): Bounds => [
      [">", low],
      ["<", high],
    ];
    return [between(minus(midnight, length), midnight), between(midnight, plus(midnight, length))];
  };
  return { ranges, near: type.base === "Date" ? aroundMidnight : null };
}
