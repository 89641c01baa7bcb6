-- set
-- Oracle has no single statement for `path`: P5 (set-semantics) stands in the way
-- its step is a set, and Oracle recurses only with UNION ALL, which never ends on cyclic data
-- `rqlc run` cannot serve it on Oracle, but can on PostgreSQL, SQLite, DuckDB and MariaDB
-- for one statement, where the data has no cycles, drop `distinct` from the step, add `allow(P5)`, and put `distinct` after the `fix`

-- bag
WITH "PATH"("X", "Y") AS (
  SELECT "E"."X", "E"."Y"
  FROM "EDGES" "E"
  WHERE "E"."X" = CAST(:p1 AS NUMBER)
  UNION ALL
  SELECT "P"."X", "E"."Y"
  FROM "PATH" "P"
  JOIN "EDGES" "E" ON "P"."Y" = "E"."X"
)
SELECT "P"."X" AS "x", "P"."Y" AS "y"
FROM "PATH" "P"
ORDER BY "P"."Y", "P"."X"
OFFSET 0 ROWS FETCH NEXT 3 ROWS ONLY;

-- twoBases
WITH "PATH"("X", "Y") AS (
  SELECT "PATH_BASE"."X", "PATH_BASE"."Y"
  FROM (
    SELECT "EDGES"."X", "EDGES"."Y"
    FROM "EDGES"
    UNION ALL
    SELECT 0, 1
    FROM DUAL
  ) "PATH_BASE"
  UNION ALL
  SELECT "P"."X", "E"."Y"
  FROM "PATH" "P"
  JOIN "EDGES" "E" ON "P"."Y" = "E"."X"
)
SELECT "PATH"."X" AS "x", "PATH"."Y" AS "y"
FROM "PATH";

-- names
WITH "DISTINCT_ROWS"("NAME", "CITY") AS (
  SELECT DISTINCT '_' || TO_CHAR("P"."NAME"), '_' || TO_CHAR("P"."CITY")
  FROM "PEOPLE" "P"
)
SELECT SUBSTR("R"."NAME", 2) AS "name", SUBSTR("R"."CITY", 2) AS "city"
FROM "DISTINCT_ROWS" "R"
ORDER BY UTL_I18N.STRING_TO_RAW("R"."NAME", 'AL32UTF8') DESC,
  UTL_I18N.STRING_TO_RAW("R"."CITY", 'AL32UTF8');

-- neighbours
SELECT "A"."ID" AS "a", "B"."ID" AS "b"
FROM "PEOPLE" "A"
JOIN "PEOPLE" "B"
  ON "A"."CITY" = "B"."NAME"
    AND '_' || TO_CHAR("A"."CITY") = '_' || TO_CHAR("B"."NAME")
    AND '_' || TO_CHAR("A"."CODE") <> '_' || TO_CHAR("B"."CODE");

-- byMood
WITH "GROUPED"("MOOD", "MIN", "MAX", "COUNTDISTINCT") AS (
  SELECT
    '_' || TO_CHAR("P"."MOOD"),
    UTL_I18N.RAW_TO_CHAR(
      min(UTL_I18N.STRING_TO_RAW('_' || TO_CHAR("P"."NAME"), 'AL32UTF8')),
      'AL32UTF8'
    ),
    max(LOWER("P"."KEY")),
    count(DISTINCT '_' || TO_CHAR("P"."CITY"))
  FROM "PEOPLE" "P"
  GROUP BY '_' || TO_CHAR("P"."MOOD")
)
SELECT
  SUBSTR("P"."MOOD", 2) AS "mood",
  SUBSTR("P"."MIN", 2) AS "first",
  "P"."MAX" AS "last",
  "P"."COUNTDISTINCT" AS "n"
FROM "GROUPED" "P"
ORDER BY UTL_I18N.STRING_TO_RAW("P"."MOOD", 'AL32UTF8'),
  UTL_I18N.STRING_TO_RAW("P"."MIN", 'AL32UTF8'),
  "P"."MAX",
  "P"."COUNTDISTINCT";

-- numbers
SELECT
  CASE
    WHEN CASE
      WHEN "P"."AGE" * "P"."AGE" NOT BETWEEN -9223372036854775808 AND 9223372036854775807
        THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."AGE" * "P"."AGE"))
      ELSE "P"."AGE" * "P"."AGE"
    END * "P"."AGE" NOT BETWEEN -9223372036854775808 AND 9223372036854775807
      THEN TO_NUMBER(
        'rqlc: Int overflow: ' || (
          CASE
            WHEN "P"."AGE" * "P"."AGE" NOT BETWEEN -9223372036854775808 AND 9223372036854775807
              THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."AGE" * "P"."AGE"))
            ELSE "P"."AGE" * "P"."AGE"
          END * "P"."AGE"
        )
      )
    ELSE CASE
      WHEN "P"."AGE" * "P"."AGE" NOT BETWEEN -9223372036854775808 AND 9223372036854775807
        THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."AGE" * "P"."AGE"))
      ELSE "P"."AGE" * "P"."AGE"
    END * "P"."AGE"
  END AS "square",
  TRUNC(
    CASE
      WHEN -"P"."AGE" NOT BETWEEN -9223372036854775808 AND 9223372036854775807
        THEN TO_NUMBER('rqlc: Int overflow: ' || (-"P"."AGE"))
      ELSE -"P"."AGE"
    END / 2
  ) AS "half",
  MOD(
    CASE
      WHEN "P"."ID" - 9 NOT BETWEEN -9223372036854775808 AND 9223372036854775807
        THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."ID" - 9))
      ELSE "P"."ID" - 9
    END,
    NULLIF("P"."BOSS", 0)
  ) AS "rest",
  CASE
    WHEN CAST("P"."SCORE" AS BINARY_DOUBLE) / NULLIF(
      CAST("P"."BOSS" AS BINARY_DOUBLE),
      0
    ) NOT BETWEEN -BINARY_DOUBLE_MAX_NORMAL AND BINARY_DOUBLE_MAX_NORMAL
      THEN TO_NUMBER(
        'rqlc: Float overflow: '
          || (CAST("P"."SCORE" AS BINARY_DOUBLE) / NULLIF(CAST("P"."BOSS" AS BINARY_DOUBLE), 0))
      )
    ELSE CAST("P"."SCORE" AS BINARY_DOUBLE) / NULLIF(CAST("P"."BOSS" AS BINARY_DOUBLE), 0)
  END AS "ratio",
  CASE
    WHEN CAST(
      TRUNC(0 - CAST("P"."SCORE" AS BINARY_DOUBLE)) AS NUMBER
    ) NOT BETWEEN -9223372036854775808 AND 9223372036854775807
      THEN TO_NUMBER(
        'rqlc: Int overflow: ' || CAST(TRUNC(0 - CAST("P"."SCORE" AS BINARY_DOUBLE)) AS NUMBER)
      )
    ELSE CAST(TRUNC(0 - CAST("P"."SCORE" AS BINARY_DOUBLE)) AS NUMBER)
  END AS "whole",
  LEAST(COALESCE("P"."BOSS", "P"."ID"), "P"."ID") AS "least",
  SUBSTR(
    CASE CASE
      WHEN "P"."ACTIVE" = 1 AND "P"."BOSS" > 1 THEN 1
      WHEN NOT ("P"."ACTIVE" = 1 AND "P"."BOSS" > 1) THEN 0
    END
      WHEN 1 THEN '_true'
      WHEN 0 THEN '_false'
    END,
    2
  ) AS "flag"
FROM "PEOPLE" "P";

-- money
WITH "GROUPED"("SUM", "MAX", "SUM_2", "AVG") AS (
  SELECT
    CASE
      WHEN COALESCE(
        sum(
          CASE
            WHEN MOD("P"."PAY", 1) * MOD("P"."ID", 1)
                <> ROUND(MOD("P"."PAY", 1) * MOD("P"."ID", 1), 18)
              OR ABS("P"."PAY" * "P"."ID") >= 1e19
              THEN TO_NUMBER(
                'rqlc: a Decimal needs more than 19 digits before the point or 18 after it: '
                  || ("P"."PAY" * "P"."ID")
              )
            ELSE "P"."PAY" * "P"."ID"
          END
        ),
        0
      ) NOT BETWEEN -1e19 AND 1e19
        THEN TO_NUMBER(
          'rqlc: a Decimal needs more than 19 digits before the point or 18 after it: ' || COALESCE(
            sum(
              CASE
                WHEN MOD("P"."PAY", 1) * MOD("P"."ID", 1)
                    <> ROUND(MOD("P"."PAY", 1) * MOD("P"."ID", 1), 18)
                  OR ABS("P"."PAY" * "P"."ID") >= 1e19
                  THEN TO_NUMBER(
                    'rqlc: a Decimal needs more than 19 digits before the point or 18 after it: '
                      || ("P"."PAY" * "P"."ID")
                  )
                ELSE "P"."PAY" * "P"."ID"
              END
            ),
            0
          )
        )
      ELSE COALESCE(
        sum(
          CASE
            WHEN MOD("P"."PAY", 1) * MOD("P"."ID", 1)
                <> ROUND(MOD("P"."PAY", 1) * MOD("P"."ID", 1), 18)
              OR ABS("P"."PAY" * "P"."ID") >= 1e19
              THEN TO_NUMBER(
                'rqlc: a Decimal needs more than 19 digits before the point or 18 after it: '
                  || ("P"."PAY" * "P"."ID")
              )
            ELSE "P"."PAY" * "P"."ID"
          END
        ),
        0
      )
    END,
    max("P"."PAY"),
    CASE
      WHEN COALESCE(sum("P"."AGE"), 0) NOT BETWEEN -9223372036854775808 AND 9223372036854775807
        THEN TO_NUMBER('rqlc: Int overflow: ' || COALESCE(sum("P"."AGE"), 0))
      ELSE COALESCE(sum("P"."AGE"), 0)
    END,
    CAST(sum("P"."AGE") AS BINARY_DOUBLE) / NULLIF(count("P"."AGE"), 0)
  FROM "PEOPLE" "P"
)
SELECT "P"."SUM" AS "total", "P"."MAX" AS "most", "P"."SUM_2" AS "ages", "P"."AVG" AS "mean"
FROM "GROUPED" "P";

-- text
SELECT
  LENGTH4('_' || TO_CHAR("P"."NAME")) - 1 AS "n",
  SUBSTR4(
    "P"."NAME",
    CASE
      WHEN CASE
        WHEN "P"."ID" - 2 NOT BETWEEN -9223372036854775808 AND 9223372036854775807
          THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."ID" - 2))
        ELSE "P"."ID" - 2
      END < 1
        THEN 1
      WHEN CASE
        WHEN "P"."ID" - 2 NOT BETWEEN -9223372036854775808 AND 9223372036854775807
          THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."ID" - 2))
        ELSE "P"."ID" - 2
      END > 1000000000
        THEN 1000000000
      ELSE CASE
        WHEN "P"."ID" - 2 NOT BETWEEN -9223372036854775808 AND 9223372036854775807
          THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."ID" - 2))
        ELSE "P"."ID" - 2
      END
    END,
    CASE
      WHEN CASE
        WHEN "P"."ID" - 2 NOT BETWEEN -9223372036854775808 AND 9223372036854775807
          THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."ID" - 2))
        ELSE "P"."ID" - 2
      END >= 1
        THEN 3
      ELSE CASE
        WHEN 2 + CASE
          WHEN "P"."ID" - 2 NOT BETWEEN -9223372036854775808 AND 9223372036854775807
            THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."ID" - 2))
          ELSE "P"."ID" - 2
        END < 0
          THEN 0
        WHEN 2 + CASE
          WHEN "P"."ID" - 2 NOT BETWEEN -9223372036854775808 AND 9223372036854775807
            THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."ID" - 2))
          ELSE "P"."ID" - 2
        END > 1000000000
          THEN 1000000000
        ELSE 2 + CASE
          WHEN "P"."ID" - 2 NOT BETWEEN -9223372036854775808 AND 9223372036854775807
            THEN TO_NUMBER('rqlc: Int overflow: ' || ("P"."ID" - 2))
          ELSE "P"."ID" - 2
        END
      END
    END
  ) AS "part",
  "P"."CODE" || '|' || "P"."MOOD" AS "both",
  CASE WHEN COALESCE(INSTR("P"."NAME", 'N'), NVL2('N', 0, 1)) > 0 THEN 1 ELSE 0 END AS "has",
  CASE WHEN COALESCE(INSTR("P"."NAME", '_'), NVL2('_', 0, 1)) = 1 THEN 1 ELSE 0 END AS "starts",
  SUBSTR(UPPER('_' || TO_CHAR("P"."MOOD")), 2) AS "loud"
FROM "PEOPLE" "P";
