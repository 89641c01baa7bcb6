// An add-on is a piece of the runtime that only some queries need. A generated module imports those of its queries as
// `rqlc/add-ons/NAME`, so that an application's bundle holds no others. Each is the file of that name in this folder,
// which exports `addOn`. It is bundled apart from the runtime: of classes the two share only RqlError, and they share no
// member that scripts/build/short-names.js shortens.
import type { EngineName } from "../../engines/index.js";
import type { StorageCheck } from "../../runtime/schema/storage-check.js";
import { isBasic } from "../../language/parse-basic.js";
import type { CompiledQuery } from "../../runtime/compiled.js";
import { allPlans } from "../modules/plans.js";
import type { addOn as nested } from "./nested.js";
import type { addOn as recompute } from "./recompute.js";
import type { addOn as stops } from "./stops.js";
import type { addOn as values } from "./values.js";

type StorageAddOns = Readonly<Partial<Record<`${EngineName}Storage`, StorageCheck>>>;

/** By name, as the module hands them to `execute`. */
export interface AddOns extends StorageAddOns {
  readonly nested?: typeof nested;
  readonly recompute?: typeof recompute;
  readonly stops?: typeof stops;
  readonly values?: typeof values;
}

const isNeededBy: Readonly<Record<Exclude<keyof AddOns, keyof StorageAddOns>, (query: CompiledQuery) => boolean>> = {
  nested: ({ layout }) => layout !== undefined,
  // A loop inside another is inside a recompute loop, and only those swap tables.
  recompute: (query) => allPlans(query).some(({ steps }) => steps.some(({ kind }) => kind === "recompute")),
  stops: ({ suspects, singleSuspects }) => (suspects ?? singleSuspects) !== undefined,
  values: (query) =>
    [query.params, ...allPlans(query).map(({ columns }) => columns)].flat().some(({ type }) => !isBasic(type)),
};

/** Files are in kebab-case: `postgresStorage` is `rqlc/add-ons/postgres-storage`. */
export function addOnPath(name: string): string {
  return `rqlc/add-ons/${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function addOnsOf(query: CompiledQuery): string[] {
  const names = Object.entries(isNeededBy).flatMap(([name, isNeeded]) => (isNeeded(query) ? [name] : []));
  const givesStorage = query.tables.some(({ columns }) => columns.some(({ storage }) => storage));
  return givesStorage ? [...names, `${query.dialect}Storage`] : names;
}
