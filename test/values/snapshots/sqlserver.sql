-- set
-- SQL Server has no single statement for `path`: P5 (set-semantics) stands in the way
-- its step is a set, and SQL Server recurses only with UNION ALL, which never ends on cyclic data
-- `rqlc run` cannot serve it on SQL Server, but can on PostgreSQL, SQLite, DuckDB and MariaDB
-- for one statement, where the data has no cycles, drop `distinct` from the step, add `allow(P5)`, and put `distinct` after the `fix`

-- bag
WITH [path]([x], [y]) AS (
  SELECT [e].[x], [e].[y]
  FROM [edges] AS [e]
  WHERE [e].[x] = CAST(@p1 AS bigint)
  UNION ALL
  SELECT [p].[x], [e].[y]
  FROM [path] AS [p]
  JOIN [edges] AS [e] ON [p].[y] = [e].[x]
)
SELECT [p].[x], [p].[y]
FROM [path] AS [p]
ORDER BY [p].[y], [p].[x]
OFFSET 0 ROWS FETCH NEXT 3 ROWS ONLY
OPTION (MAXRECURSION 0);

-- twoBases
WITH [path]([x], [y]) AS (
  SELECT CAST([edges].[x] AS bigint), CAST([edges].[y] AS bigint)
  FROM [edges]
  UNION ALL
  SELECT CAST(0 AS bigint), CAST(1 AS bigint)
  UNION ALL
  SELECT [p].[x], CAST([e].[y] AS bigint)
  FROM [path] AS [p]
  JOIN [edges] AS [e] ON [p].[y] = [e].[x]
)
SELECT [path].[x], [path].[y]
FROM [path]
OPTION (MAXRECURSION 0);

-- names
WITH [distinct_rows]([name], [city]) AS (
  SELECT DISTINCT
    (CAST([p].[name] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2,
    (CAST([p].[city] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2
  FROM [people] AS [p]
)
SELECT
  LEFT([r].[name], DATALENGTH([r].[name]) / 2 - 1) AS [name],
  LEFT([r].[city], DATALENGTH([r].[city]) / 2 - 1) AS [city]
FROM [distinct_rows] AS [r]
ORDER BY CAST([r].[name] COLLATE Latin1_General_100_BIN2_UTF8 AS varchar(max)) DESC,
  CAST([r].[city] COLLATE Latin1_General_100_BIN2_UTF8 AS varchar(max));

-- neighbours
SELECT [a].[id] AS [a], [b].[id] AS [b]
FROM [people] AS [a]
JOIN [people] AS [b]
  ON [a].[city] = [b].[name] COLLATE DATABASE_DEFAULT
    AND (CAST([a].[city] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2
      = (CAST([b].[name] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2
    AND (CAST([a].[code] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2
      <> (CAST([b].[code] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2;

-- byMood
WITH [grouped]([mood], [min], [max], [countDistinct]) AS (
  SELECT
    (CAST([p].[mood] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2,
    CAST(
      min(
        CAST(
          (CAST([p].[name] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2_UTF8
            AS varchar(max)
        )
      ) AS nvarchar(max)
    ) COLLATE Latin1_General_100_BIN2,
    max(LOWER(CAST([p].[key] AS varchar(36))) COLLATE Latin1_General_100_BIN2),
    COUNT_BIG(
      DISTINCT (CAST([p].[city] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2
    )
  FROM [people] AS [p]
  GROUP BY (CAST([p].[mood] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_BIN2
)
SELECT
  LEFT([p].[mood], DATALENGTH([p].[mood]) / 2 - 1) AS [mood],
  LEFT([p].[min], DATALENGTH([p].[min]) / 2 - 1) AS [first],
  [p].[max] AS [last],
  [p].[countDistinct] AS [n]
FROM [grouped] AS [p]
ORDER BY CAST([p].[mood] COLLATE Latin1_General_100_BIN2_UTF8 AS varchar(max)),
  CAST([p].[min] COLLATE Latin1_General_100_BIN2_UTF8 AS varchar(max)),
  [p].[max],
  [p].[countDistinct];

-- numbers
SELECT
  CAST([p].[age] AS bigint) * CAST([p].[age] AS bigint) * CAST([p].[age] AS bigint) AS [square],
  (-CAST([p].[age] AS bigint)) / 2 AS [half],
  (CAST([p].[id] AS bigint) - 9) % NULLIF(CAST([p].[boss] AS bigint), 0) AS [rest],
  CAST([p].[score] AS float) / NULLIF(CAST(CAST([p].[boss] AS bigint) AS float), 0) + 0 AS [ratio],
  CAST(0 - CAST([p].[score] AS float) AS bigint) AS [whole],
  LEAST(CAST([p].[boss] AS bigint), CAST([p].[id] AS bigint)) AS [least],
  CAST(
    CASE CASE
      WHEN CAST([p].[active] AS int) = 1 AND [p].[boss] > 1 THEN 1
      WHEN NOT (CAST([p].[active] AS int) = 1 AND [p].[boss] > 1) THEN 0
    END
      WHEN 1 THEN 'true'
      WHEN 0 THEN 'false'
    END AS nvarchar(max)
  ) COLLATE Latin1_General_100_BIN2 AS [flag]
FROM [people] AS [p];

-- money
WITH [grouped]([sum], [max], [sum_2], [avg]) AS (
  SELECT
    CAST(
      COALESCE(
        sum(
          CAST(
            CAST(
              CAST(CAST([p].[id] AS bigint) AS decimal(19, 0)) * CAST(
                ROUND(
                  /* fails where the cast would round */
                  CASE
                    WHEN [p].[pay] <> CAST([p].[pay] AS DECIMAL(37, 18))
                      /* this cast fails on purpose, to raise the text as an error */
                      THEN CAST(
                        CONCAT(
                          'rqlc: a Decimal needs more than 19 digits before the point or 18 after it: ',
                          CAST([p].[pay] AS DECIMAL(37, 18))
                        ) AS int
                      )
                    ELSE CAST([p].[pay] AS DECIMAL(37, 18))
                  END,
                  0,
                  1
                ) AS decimal(19, 0)
              ) AS DECIMAL(37, 18)
            ) + CAST(
              CAST(CAST([p].[id] AS bigint) AS decimal(19, 0)) * CAST(
                CASE
                  WHEN [p].[pay] <> CAST([p].[pay] AS DECIMAL(37, 18))
                    THEN CAST(
                      CONCAT(
                        'rqlc: a Decimal needs more than 19 digits before the point or 18 after it: ',
                        CAST([p].[pay] AS DECIMAL(37, 18))
                      ) AS int
                    )
                  ELSE CAST([p].[pay] AS DECIMAL(37, 18))
                END - CAST(
                  ROUND(
                    CASE
                      WHEN [p].[pay] <> CAST([p].[pay] AS DECIMAL(37, 18))
                        THEN CAST(
                          CONCAT(
                            'rqlc: a Decimal needs more than 19 digits before the point or 18 after it: ',
                            CAST([p].[pay] AS DECIMAL(37, 18))
                          ) AS int
                        )
                      ELSE CAST([p].[pay] AS DECIMAL(37, 18))
                    END,
                    0,
                    1
                  ) AS decimal(19, 0)
                ) AS decimal(18, 18)
              ) AS DECIMAL(37, 18)
            ) AS DECIMAL(37, 18)
          )
        ),
        0
      ) AS DECIMAL(37, 18)
    ),
    max(
      CASE
        WHEN [p].[pay] <> CAST([p].[pay] AS DECIMAL(37, 18))
          THEN CAST(
            CONCAT(
              'rqlc: a Decimal needs more than 19 digits before the point or 18 after it: ',
              CAST([p].[pay] AS DECIMAL(37, 18))
            ) AS int
          )
        ELSE CAST([p].[pay] AS DECIMAL(37, 18))
      END
    ),
    COALESCE(sum(CAST([p].[age] AS bigint)), 0),
    CAST(sum(CAST([p].[age] AS bigint)) AS float) / NULLIF(count(CAST([p].[age] AS bigint)), 0)
  FROM [people] AS [p]
)
SELECT [p].[sum] AS [total], [p].[max] AS [most], [p].[sum_2] AS [ages], [p].[avg] AS [mean]
FROM [grouped] AS [p];

-- text
SELECT
  LEN((CAST([p].[name] AS nvarchar(max)) + NCHAR(0)) COLLATE Latin1_General_100_CS_AS_SC) - 1
    AS [n],
  LEFT(
    (
      CAST(
        SUBSTRING(
          CAST([p].[name] AS nvarchar(max)) COLLATE Latin1_General_100_CS_AS_SC,
          CASE
            WHEN CAST([p].[id] AS bigint) - 2 < 1 THEN 1
            WHEN CAST([p].[id] AS bigint) - 2 > 1000000000 THEN 1000000000
            ELSE CAST([p].[id] AS bigint) - 2
          END,
          CASE
            WHEN CAST([p].[id] AS bigint) - 2 >= 1 THEN 3
            ELSE CASE
              WHEN 2 + (CAST([p].[id] AS bigint) - 2) < 0 THEN 0
              WHEN 2 + (CAST([p].[id] AS bigint) - 2) > 1000000000 THEN 1000000000
              ELSE 2 + (CAST([p].[id] AS bigint) - 2)
            END
          END
        ) AS nvarchar(max)
      ) + NCHAR(0)
    ) COLLATE Latin1_General_100_BIN2,
    DATALENGTH(
      (
        CAST(
          SUBSTRING(
            CAST([p].[name] AS nvarchar(max)) COLLATE Latin1_General_100_CS_AS_SC,
            CASE
              WHEN CAST([p].[id] AS bigint) - 2 < 1 THEN 1
              WHEN CAST([p].[id] AS bigint) - 2 > 1000000000 THEN 1000000000
              ELSE CAST([p].[id] AS bigint) - 2
            END,
            CASE
              WHEN CAST([p].[id] AS bigint) - 2 >= 1 THEN 3
              ELSE CASE
                WHEN 2 + (CAST([p].[id] AS bigint) - 2) < 0 THEN 0
                WHEN 2 + (CAST([p].[id] AS bigint) - 2) > 1000000000 THEN 1000000000
                ELSE 2 + (CAST([p].[id] AS bigint) - 2)
              END
            END
          ) AS nvarchar(max)
        ) + NCHAR(0)
      ) COLLATE Latin1_General_100_BIN2
    ) / 2 - 1
  ) AS [part],
  CAST(
    CAST([p].[code] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2
      + CAST(N'|' AS nvarchar(max))
      + CAST([p].[mood] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2 AS nvarchar(max)
  ) COLLATE Latin1_General_100_BIN2 AS [both],
  CAST(
    CASE
      WHEN CHARINDEX(
        CAST(N'N' AS nvarchar(max)),
        CAST([p].[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2
      ) > 0
        THEN 1
      ELSE 0
    END AS bit
  ) AS [has],
  CAST(
    CASE
      WHEN CHARINDEX(
        CAST(N'_' AS nvarchar(max)),
        CAST([p].[name] AS nvarchar(max)) COLLATE Latin1_General_100_BIN2
      ) = 1
        THEN 1
      ELSE 0
    END AS bit
  ) AS [starts],
  CAST(
    UPPER(CAST([p].[mood] AS nvarchar(max)) COLLATE Latin1_General_100_CS_AS) AS nvarchar(max)
  ) COLLATE Latin1_General_100_BIN2 AS [loud]
FROM [people] AS [p];
