// `rqlc/adapters`: a driver for the database object or transaction of each library. None imports its library.
export { fromKysely, type KyselyHandle } from "./kysely.js";
