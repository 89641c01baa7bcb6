-- set
WITH RECURSIVE `path`(`x`, `y`) AS (
  SELECT `edges`.`x`, `edges`.`y`
  FROM `edges`
  UNION
  SELECT `p`.`x`, `e`.`y`
  FROM `path` AS `p`
  JOIN `edges` AS `e` ON `p`.`y` = `e`.`x`
)
SELECT /*+ SET_VAR(cte_max_recursion_depth=4294967295) */ `path`.`x`, `path`.`y`
FROM `path`;

-- bag
WITH RECURSIVE `path`(`x`, `y`) AS (
  SELECT `e`.`x`, `e`.`y`
  FROM `edges` AS `e`
  WHERE `e`.`x` = CAST(? AS SIGNED)
  UNION ALL
  SELECT `p`.`x`, `e`.`y`
  FROM `path` AS `p`
  JOIN `edges` AS `e` ON `p`.`y` = `e`.`x`
)
SELECT /*+ SET_VAR(cte_max_recursion_depth=4294967295) */ `p`.`x`, `p`.`y`
FROM `path` AS `p`
ORDER BY `p`.`y`, `p`.`x`
LIMIT 3;

-- twoBases
WITH RECURSIVE `path`(`x`, `y`) AS (
  SELECT
    /* DIV 1 gives a BIGINT or fails, where a cast would clamp */
    CAST(`edges`.`x` AS DECIMAL(20)) DIV 1,
    CAST(`edges`.`y` AS DECIMAL(20)) DIV 1
  FROM `edges`
  UNION ALL
  SELECT CAST(0 AS DECIMAL(20)) DIV 1, CAST(1 AS DECIMAL(20)) DIV 1
  UNION ALL
  SELECT `p`.`x`, CAST(`e`.`y` AS DECIMAL(20)) DIV 1
  FROM `path` AS `p`
  JOIN `edges` AS `e` ON `p`.`y` = `e`.`x`
)
SELECT /*+ SET_VAR(cte_max_recursion_depth=4294967295) */ `path`.`x`, `path`.`y`
FROM `path`;

-- names
WITH `distinct_rows`(`name`, `city`) AS (
  SELECT DISTINCT
    /* so that texts compare exactly, with their case and trailing spaces */
    CONVERT(`p`.`name` USING utf8mb4) COLLATE utf8mb4_0900_bin,
    CONVERT(`p`.`city` USING utf8mb4) COLLATE utf8mb4_0900_bin
  FROM `people` AS `p`
)
SELECT /*+ SET_VAR(max_sort_length=65536) SET_VAR(sort_buffer_size=33554432) */
  `r`.`name`,
  `r`.`city`
FROM `distinct_rows` AS `r`
/* orders text by code point, and fails where the sort would not see all of it */
ORDER BY CASE
    WHEN LENGTH(`r`.`name`) > 65000
      THEN CONVERT(
        /* overflows on purpose, to raise an error that quotes the text */
        ~0 + LENGTH('rqlc: a sort key is longer than 65000 bytes') USING utf8mb4
      ) COLLATE utf8mb4_0900_bin
    ELSE CAST(`r`.`name` AS BINARY)
  END DESC,
  CASE
    WHEN LENGTH(`r`.`city`) > 65000
      THEN CONVERT(
        ~0 + LENGTH('rqlc: a sort key is longer than 65000 bytes') USING utf8mb4
      ) COLLATE utf8mb4_0900_bin
    ELSE CAST(`r`.`city` AS BINARY)
  END;

-- neighbours
SELECT `a`.`id` AS `a`, `b`.`id` AS `b`
FROM `people` AS `a`
JOIN `people` AS `b`
  /* so that texts compare exactly, with their case and trailing spaces */
  ON CONVERT(`a`.`city` USING utf8mb4) COLLATE utf8mb4_0900_bin
      = CONVERT(`b`.`name` USING utf8mb4) COLLATE utf8mb4_0900_bin
    AND (
      /* adds nothing to the exact test, but lets an index on the column serve */
      `a`.`city` = IF(
        CHARSET(`a`.`city`) = 'latin1',
        CAST(
          CONVERT(CONVERT(`b`.`name` USING utf8mb4) COLLATE utf8mb4_0900_bin USING latin1) AS BINARY
        ),
        CAST(CONVERT(`b`.`name` USING utf8mb4) COLLATE utf8mb4_0900_bin AS BINARY)
      )
      OR COERCIBILITY(`a`.`city`) <> 2
      OR CHARSET(`a`.`city`) NOT IN ('utf8mb4', 'utf8mb3', 'latin1')
    )
    AND (
      `b`.`name` = IF(
        CHARSET(`b`.`name`) = 'latin1',
        CAST(
          CONVERT(CONVERT(`a`.`city` USING utf8mb4) COLLATE utf8mb4_0900_bin USING latin1) AS BINARY
        ),
        CAST(CONVERT(`a`.`city` USING utf8mb4) COLLATE utf8mb4_0900_bin AS BINARY)
      )
      OR COERCIBILITY(`b`.`name`) <> 2
      OR CHARSET(`b`.`name`) NOT IN ('utf8mb4', 'utf8mb3', 'latin1')
    )
    AND CONVERT(`a`.`code` USING utf8mb4) COLLATE utf8mb4_0900_bin
      <> CONVERT(`b`.`code` USING utf8mb4) COLLATE utf8mb4_0900_bin;

-- byMood
WITH `grouped`(`mood`, `min`, `max`, `countDistinct`) AS (
  SELECT
    /* so that texts compare exactly, with their case and trailing spaces */
    CONVERT(`p`.`mood` USING utf8mb4) COLLATE utf8mb4_0900_bin,
    min(CONVERT(`p`.`name` USING utf8mb4) COLLATE utf8mb4_0900_bin),
    max(LOWER(CAST(`p`.`key` AS CHAR(36) CHARACTER SET ascii))),
    CASE
      WHEN count(CONVERT(`p`.`city` USING utf8mb4) COLLATE utf8mb4_0900_bin) = 0 THEN 0
      WHEN min(CONVERT(`p`.`city` USING utf8mb4) COLLATE utf8mb4_0900_bin)
        = max(CONVERT(`p`.`city` USING utf8mb4) COLLATE utf8mb4_0900_bin)
        THEN 1
      /* the cases before this avoid a miscount of constants */
      ELSE count(DISTINCT CONVERT(`p`.`city` USING utf8mb4) COLLATE utf8mb4_0900_bin)
    END
  FROM `people` AS `p`
  GROUP BY CONVERT(`p`.`mood` USING utf8mb4) COLLATE utf8mb4_0900_bin,
    /* a digest tells apart long texts that start alike */
    SHA2(CONVERT(`p`.`mood` USING utf8mb4) COLLATE utf8mb4_0900_bin, 256)
)
SELECT /*+ SET_VAR(max_sort_length=65536) SET_VAR(sort_buffer_size=33554432) */
  `p`.`mood`,
  `p`.`min` AS `first`,
  `p`.`max` AS `last`,
  `p`.`countDistinct` AS `n`
FROM `grouped` AS `p`
/* orders text by code point, and fails where the sort would not see all of it */
ORDER BY CASE
    WHEN LENGTH(`p`.`mood`) > 65000
      THEN CONVERT(
        /* overflows on purpose, to raise an error that quotes the text */
        ~0 + LENGTH('rqlc: a sort key is longer than 65000 bytes') USING utf8mb4
      ) COLLATE utf8mb4_0900_bin
    ELSE CAST(`p`.`mood` AS BINARY)
  END,
  CASE
    WHEN LENGTH(`p`.`min`) > 65000
      THEN CONVERT(
        ~0 + LENGTH('rqlc: a sort key is longer than 65000 bytes') USING utf8mb4
      ) COLLATE utf8mb4_0900_bin
    ELSE CAST(`p`.`min` AS BINARY)
  END,
  `p`.`max`,
  `p`.`countDistinct`;

-- numbers
SELECT
  /* DIV 1 gives a BIGINT or fails, where a cast would clamp */
  CAST(`p`.`age` AS DECIMAL(20)) DIV 1 * (CAST(`p`.`age` AS DECIMAL(20)) DIV 1)
    * (CAST(`p`.`age` AS DECIMAL(20)) DIV 1) AS `square`,
  -1 * (CAST(`p`.`age` AS DECIMAL(20)) DIV 1) DIV 2 AS `half`,
  (CAST(`p`.`id` AS DECIMAL(20)) DIV 1 - 9) % NULLIF(CAST(`p`.`boss` AS DECIMAL(20)) DIV 1, 0)
    AS `rest`,
  CAST(`p`.`score` AS DOUBLE) / NULLIF(CAST(CAST(`p`.`boss` AS DECIMAL(20)) DIV 1 AS DOUBLE), 0) + 0
    AS `ratio`,
  CASE
    WHEN 0 - CAST(`p`.`score` AS DOUBLE) < -9223372036854775808e0
      OR 0 - CAST(`p`.`score` AS DOUBLE) >= 9223372036854775808e0
      /* overflows on purpose, to raise an error that quotes the text */
      THEN CAST(~0 + LENGTH('rqlc: Int overflow') AS SIGNED)
    ELSE CAST(TRUNCATE(0 - CAST(`p`.`score` AS DOUBLE), 0) AS SIGNED)
  END AS `whole`,
  LEAST(
    COALESCE(CAST(`p`.`boss` AS DECIMAL(20)) DIV 1, CAST(`p`.`id` AS DECIMAL(20)) DIV 1),
    CAST(`p`.`id` AS DECIMAL(20)) DIV 1
  ) AS `least`,
  CONVERT(
    ELT(
      (
        /* a BOOLEAN column can hold other numbers */
        CASE
          WHEN `p`.`active` NOT IN (0, 1)
            THEN CAST(
              ~0 + LENGTH('rqlc: the column `active` holds a number other than 0 and 1, which does not fit its type Bool')
                AS SIGNED
            )
          ELSE `p`.`active` <> 0
        END
        AND `p`.`boss` > 1
      ) + 1,
      'false',
      'true'
    ) USING utf8mb4
  ) COLLATE utf8mb4_0900_bin AS `flag`
FROM `people` AS `p`;

-- money
WITH `grouped`(`sum`, `max`, `sum_2`, `avg`) AS (
  SELECT
    CASE
      WHEN ABS(
        COALESCE(
          /* names a long operand, so that it is written once */
          sum((
            SELECT CASE
              WHEN ABS(CAST(`t`.v1 AS DECIMAL(65, 30))) >= 10000000000000000000000000000000000
                THEN CAST(
                  /* overflows on purpose, to raise an error that quotes the text */
                  ~0 + LENGTH('rqlc: a Decimal needs more than 34 digits before the point or 30 after it')
                    AS DECIMAL(64, 30)
                )
              ELSE CAST(CAST(`t`.v1 AS DECIMAL(65, 30)) AS DECIMAL(64, 30))
            END
            FROM JSON_TABLE(
              COALESCE(
                JSON_ARRAY(
                  CAST(
                    /* DIV 1 gives a BIGINT or fails, where a cast would clamp */
                    /* fails where the cast would round */
                    CAST(`p`.`id` AS DECIMAL(20)) DIV 1 * CASE
                      WHEN `p`.`pay` <> CAST(`p`.`pay` AS DECIMAL(64, 30))
                        THEN CAST(
                          ~0 + LENGTH('rqlc: a Decimal needs more than 34 digits before the point or 30 after it')
                            AS DECIMAL(64, 30)
                        )
                      ELSE CAST(`p`.`pay` AS DECIMAL(64, 30))
                    END AS CHAR(70)
                  )
                ),
                /* the engine gives null for a result out of range, which must be an error */
                CONVERT(
                  ~0 + LENGTH('rqlc: a String or List is longer than max_allowed_packet') USING utf8mb4
                ) COLLATE utf8mb4_0900_bin
              ),
              '$' COLUMNS (v1 MEDIUMTEXT CHARACTER SET ascii PATH '$[0]')
            ) AS `t`
          )),
          0
        )
      ) >= 10000000000000000000000000000000000
        THEN CAST(
          ~0 + LENGTH('rqlc: a Decimal needs more than 34 digits before the point or 30 after it')
            AS DECIMAL(64, 30)
        )
      ELSE CAST(
        COALESCE(
          sum((
            SELECT CASE
              WHEN ABS(CAST(`t`.v1 AS DECIMAL(65, 30))) >= 10000000000000000000000000000000000
                THEN CAST(
                  ~0 + LENGTH('rqlc: a Decimal needs more than 34 digits before the point or 30 after it')
                    AS DECIMAL(64, 30)
                )
              ELSE CAST(CAST(`t`.v1 AS DECIMAL(65, 30)) AS DECIMAL(64, 30))
            END
            FROM JSON_TABLE(
              COALESCE(
                JSON_ARRAY(
                  CAST(
                    CAST(`p`.`id` AS DECIMAL(20)) DIV 1 * CASE
                      WHEN `p`.`pay` <> CAST(`p`.`pay` AS DECIMAL(64, 30))
                        THEN CAST(
                          ~0 + LENGTH('rqlc: a Decimal needs more than 34 digits before the point or 30 after it')
                            AS DECIMAL(64, 30)
                        )
                      ELSE CAST(`p`.`pay` AS DECIMAL(64, 30))
                    END AS CHAR(70)
                  )
                ),
                CONVERT(
                  ~0 + LENGTH('rqlc: a String or List is longer than max_allowed_packet') USING utf8mb4
                ) COLLATE utf8mb4_0900_bin
              ),
              '$' COLUMNS (v1 MEDIUMTEXT CHARACTER SET ascii PATH '$[0]')
            ) AS `t`
          )),
          0
        ) AS DECIMAL(64, 30)
      )
    END,
    max(
      CASE
        WHEN `p`.`pay` <> CAST(`p`.`pay` AS DECIMAL(64, 30))
          THEN CAST(
            ~0 + LENGTH('rqlc: a Decimal needs more than 34 digits before the point or 30 after it')
              AS DECIMAL(64, 30)
          )
        ELSE CAST(`p`.`pay` AS DECIMAL(64, 30))
      END
    ),
    COALESCE(sum(CAST(`p`.`age` AS DECIMAL(20)) DIV 1), 0) DIV 1,
    CAST(sum(CAST(`p`.`age` AS DECIMAL(20)) DIV 1) AS DOUBLE)
      / NULLIF(count(CAST(`p`.`age` AS DECIMAL(20)) DIV 1), 0)
  FROM `people` AS `p`
)
SELECT
  CONVERT(
    TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM `p`.`sum`)) USING utf8mb4
  ) COLLATE utf8mb4_0900_bin AS `total`,
  CONVERT(
    TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM `p`.`max`)) USING utf8mb4
  ) COLLATE utf8mb4_0900_bin AS `most`,
  `p`.`sum_2` AS `ages`,
  `p`.`avg` AS `mean`
FROM `grouped` AS `p`;

-- text
SELECT
  /* so that texts compare exactly, with their case and trailing spaces */
  CHAR_LENGTH(CONVERT(`p`.`name` USING utf8mb4) COLLATE utf8mb4_0900_bin) AS `n`,
  SUBSTRING(
    CONVERT(`p`.`name` USING utf8mb4) COLLATE utf8mb4_0900_bin,
    CASE
      /* DIV 1 gives a BIGINT or fails, where a cast would clamp */
      WHEN CAST(`p`.`id` AS DECIMAL(20)) DIV 1 - 2 < 1 THEN 1
      WHEN CAST(`p`.`id` AS DECIMAL(20)) DIV 1 - 2 > 1000000000 THEN 1000000000
      ELSE CAST(`p`.`id` AS DECIMAL(20)) DIV 1 - 2
    END,
    CASE
      WHEN CAST(`p`.`id` AS DECIMAL(20)) DIV 1 - 2 >= 1 THEN 3
      ELSE CASE
        WHEN 2 + (CAST(`p`.`id` AS DECIMAL(20)) DIV 1 - 2) < 0 THEN 0
        WHEN 2 + (CAST(`p`.`id` AS DECIMAL(20)) DIV 1 - 2) > 1000000000 THEN 1000000000
        ELSE 2 + (CAST(`p`.`id` AS DECIMAL(20)) DIV 1 - 2)
      END
    END
  ) AS `part`,
  COALESCE(
    CONCAT(
      CONVERT(`p`.`code` USING utf8mb4) COLLATE utf8mb4_0900_bin,
      '|',
      CONVERT(`p`.`mood` USING utf8mb4) COLLATE utf8mb4_0900_bin
    ),
    CASE
      WHEN `p`.`code` IS NOT NULL AND `p`.`mood` IS NOT NULL
        /* the engine gives null for a result out of range, which must be an error */
        THEN CONVERT(
          /* overflows on purpose, to raise an error that quotes the text */
          ~0 + LENGTH('rqlc: a String or List is longer than max_allowed_packet') USING utf8mb4
        ) COLLATE utf8mb4_0900_bin
    END
  ) AS `both`,
  INSTR(CONVERT(`p`.`name` USING utf8mb4) COLLATE utf8mb4_0900_bin, 'N') > 0 AS `has`,
  INSTR(CONVERT(`p`.`name` USING utf8mb4) COLLATE utf8mb4_0900_bin, '_') = 1 AS `starts`,
  UPPER(CONVERT(`p`.`mood` USING utf8mb4) COLLATE utf8mb4_0900_as_cs) COLLATE utf8mb4_0900_bin
    AS `loud`
FROM `people` AS `p`;
