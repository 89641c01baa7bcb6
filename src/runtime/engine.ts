// What the runtime knows of an engine. Each engine has one such object, which runs in any JavaScript runtime.
import type { Bound } from "../codegen/bound-values.js";
import type { ScalarType, Value } from "../language/types.js";
import type { DatabaseName } from "../typecheck/ir.js";
import type { Connection } from "./connection/connection.js";
import type { DriverConnection } from "./driver.js";
import type { ColumnTypeRule } from "./schema/column-types.js";
import type { EncodingHazard } from "./schema/encoding.js";
import type { CellFormat } from "./values/decode.js";
import type { WorkTableStorage } from "./steps/work-tables.js";

export interface EngineRuntime {
  /** Its key in the list of engines. */
  readonly name: string;
  /** Adds the engine's transactions, settings and catalog queries to the connection of a user's driver. */
  wrap(connection: DriverConnection): Connection;
  /** The value for a placeholder, or for a cell of a loaded table. Throws where the engine cannot hold it. */
  bind(value: NonNullable<Value>, type: ScalarType): Bound;
  readonly cells: CellFormat;
  /** The first rule that matches a column's type applies. */
  readonly columnTypes: readonly ColumnTypeRule[];
  /** How the catalog spells a declared name, on an engine that tells names apart by case. Null on the others. */
  readonly catalogName: ((name: DatabaseName) => string) | null;
  /** Whether a server's other schemas are other databases, which `schema` prints only on request. */
  readonly schemasAreDatabases: boolean;
  /** How a plan's SQL for UTF-8 can go wrong in another encoding. Null where connections never report one. */
  readonly encodingHazard: ((encoding: string, sql: string) => EncodingHazard) | null;
  readonly workTables: WorkTableStorage;
}

/** The engines in one bundle, by name. */
export type EngineRuntimes = Readonly<Record<string, EngineRuntime>>;
