WITH RECURSIVE above(parent) AS (
  SELECT parent FROM units WHERE id = 1200
  UNION
  SELECT units.parent FROM above JOIN units ON units.id = above.parent
), below(id) AS (
  SELECT 1200 FROM above WHERE parent IS NULL
  UNION
  SELECT units.id FROM below JOIN units ON units.parent = below.id
)
SELECT id FROM below
