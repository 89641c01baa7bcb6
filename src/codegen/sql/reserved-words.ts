// The words that PostgreSQL, SQLite, DuckDB or MariaDB takes as a name only in quotes. A test asks the engines.
export const reservedWords: ReadonlySet<string> = new Set(
  `accessible add all alter analyse analyze and anti any array as asc asensitive asof asymmetric at authorization
autoincrement before between bigint binary bit_and bit_or bit_xor blob both by call cascade case cast change
char character check collate collation column commit concurrently condition constraint continue conversion
convert count create cross cube cume_dist curdate current_catalog current_date current_role current_schema
current_time current_timestamp current_user cursor curtime databases date_add date_sub day_hour day_microsecond
day_minute day_second dec decimal declare default deferrable delayed delete delete_domain_id dense_rank desc
describe deterministic distinct distinctrow div do do_domain_ids double drop dual each else elseif enclosed end
escape escaped except exists exit explain extract false fetch first_value float float4 float8 for force foreign
freeze from full fulltext glob grant group group_concat having high_priority hour_microsecond hour_minute
hour_second if ignore ignore_domain_ids ilike in index infile initially inner inout insensitive insert int int1
int2 int3 int4 int8 integer intersect interval into is isnull iterate join json json_array json_arrayagg
json_exists json_object json_objectagg json_query json_scalar json_serialize json_table json_value key keys kill
lag lambda lateral lead leading leave left like limit linear lines load localtime localtimestamp lock long
longblob longtext loop low_priority master_demote_to_replica master_demote_to_slave
master_ssl_verify_server_cert match max maxvalue median mediumblob mediumint mediumtext merge_action mid
middleint min minute_microsecond minute_second mod modifies natural no_write_to_binlog not nothing notnull now
nth_value ntile null numeric offset on only optimize optionally or order out outer outfile over overlaps
page_checksum parse_vcol_expr partition percent_rank percentile_cont percentile_disc pivot pivot_longer
pivot_wider placing portion position positional precision primary procedure purge qualify raise range rank read
read_write reads real recursive ref_system_id references regexp release rename repeat replace require resignal
restrict return returning revoke right rlike rollup row_number rows schemas second_microsecond select semi
sensitive separator session_user set show signal similar smallint some spatial specific sql sql_big_result
sql_calc_found_rows sql_small_result sqlexception sqlstate sqlwarning ssl starting stats_auto_recalc
stats_persistent stats_sample_pages std stddev stddev_pop stddev_samp straight_join substr substring sum
summarize symmetric system system_user table tablesample terminated then tinyblob tinyint tinytext to to_date
trailing transaction trigger trim true undo union unique unlock unpack unpivot unsigned update usage use user
using utc_date utc_time utc_timestamp values var_pop var_samp varbinary varchar varcharacter variadic variance
varying vector verbose when where while window with write xor year_month zerofill`.split(/\s/),
);
