WITH RECURSIVE below(name) AS (
  SELECT name FROM units WHERE name = 'u1200'
  UNION
  SELECT units.name FROM below JOIN units ON units.parent_name = below.name
)
SELECT name FROM below
