// Pools of one connection, with the kind of parsers and settings that applications choose and that lose digits.
import mysql from "mysql2";
import pg from "pg";

const [int8, numeric] = [20, 1700];

export function lossyPgOptions(connectionString: string): pg.ClientConfig {
  const getTypeParser = (id: number) => (id === int8 || id === numeric ? Number : pg.types.getTypeParser(id));
  return { connectionString, options: "-c TimeZone=Asia/Tokyo", types: { getTypeParser } as pg.CustomTypesConfig };
}

export function lossyPgPool(url: string): pg.Pool {
  return new pg.Pool({ ...lossyPgOptions(url), max: 1 });
}

export function lossyMysqlOptions(uri: string): mysql.ConnectionOptions {
  const typeCast: mysql.TypeCast = (field, next) => (field.type === "TINY" ? field.string() === "1" : next());
  return { uri, decimalNumbers: true, namedPlaceholders: true, timezone: "+09:00", typeCast };
}

export function lossyMysqlPool(url: string): mysql.Pool {
  return mysql.createPool({ ...lossyMysqlOptions(url), connectionLimit: 1 });
}
