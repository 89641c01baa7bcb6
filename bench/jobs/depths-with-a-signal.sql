WITH RECURSIVE below(id, depth) AS (
  SELECT id, 0 FROM units WHERE id = 1200
  UNION
  SELECT units.id, below.depth + 1 FROM below JOIN units ON units.parent = below.id
)
SELECT id, depth FROM below
