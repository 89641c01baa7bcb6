WITH RECURSIVE below(id, budget) AS (
  SELECT id, budget FROM units WHERE id = 15
  UNION
  SELECT units.id, units.budget FROM below JOIN units ON units.parent = below.id
), shares(head, id, budget) AS (
  SELECT id, id, budget FROM below
  UNION ALL
  SELECT shares.head, units.id, units.budget FROM shares JOIN units ON units.parent = shares.id
)
SELECT head AS id, sum(budget) AS total FROM shares GROUP BY head
