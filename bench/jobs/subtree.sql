WITH RECURSIVE below(id) AS (
  SELECT id FROM units WHERE id = 1200
  UNION
  SELECT units.id FROM below JOIN units ON units.parent = below.id
)
SELECT id FROM below
