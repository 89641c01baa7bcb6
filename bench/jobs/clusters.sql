WITH RECURSIVE pairs(one, other) AS (
  SELECT one, other FROM alike UNION SELECT other, one FROM alike
), known(record, label) AS (
  SELECT one, one FROM pairs
  UNION
  SELECT pairs.other, known.label FROM known JOIN pairs ON pairs.one = known.record
)
SELECT count(DISTINCT label) AS customers FROM (SELECT min(label) AS label FROM known GROUP BY record) AS labels
