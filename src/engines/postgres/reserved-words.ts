/** The words that PostgreSQL, in some version, takes as a name only in quotes. */
export const reservedWords: readonly string[] =
  `all analyse analyze and any array as asc asymmetric authorization binary both case cast check collate
collation column concurrently constraint create cross current_catalog current_date current_role
current_schema current_time current_timestamp current_user default deferrable desc distinct do else end
except false fetch for foreign freeze from full grant group having ilike in initially inner intersect
into is isnull join json json_array json_exists json_object json_query json_scalar json_serialize
json_table json_value lateral leading left like limit localtime localtimestamp merge_action natural not
notnull null offset on only or order outer overlaps placing primary references returning right select
session_user similar some symmetric system_user table tablesample then to trailing true union unique
user using variadic verbose when where window with`.split(/\s/);
