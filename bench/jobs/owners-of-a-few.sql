WITH RECURSIVE climb(id, head, above, entity) AS (
  SELECT id, id, parent, entity FROM units WHERE id IN (120011, 140022, 165033, 190044)
  UNION
  SELECT climb.id, units.id, units.parent, units.entity
  FROM climb JOIN units ON units.id = climb.above WHERE NOT climb.entity
)
SELECT id, head FROM climb WHERE entity OR above IS NULL
