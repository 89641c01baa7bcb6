WITH RECURSIVE ours(id) AS (
  SELECT parent FROM commits WHERE id = 'k2999'
  UNION
  SELECT commits.parent FROM ours JOIN commits ON commits.id = ours.id
), theirs(id) AS (
  SELECT parent FROM commits WHERE id = 'k2998'
  UNION
  SELECT commits.parent FROM theirs JOIN commits ON commits.id = theirs.id
), both_logs(id) AS (
  SELECT id FROM ours INTERSECT SELECT id FROM theirs
)
SELECT id FROM both_logs
EXCEPT
SELECT commits.parent FROM both_logs JOIN commits ON commits.id = both_logs.id
