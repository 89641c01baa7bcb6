WITH RECURSIVE walks(corner, hops) AS (
  SELECT 9800, 0
  UNION
  SELECT streets.there, walks.hops + 1 FROM walks JOIN streets ON streets.here = walks.corner WHERE walks.hops < 50
)
SELECT corner, min(hops) AS hops FROM walks GROUP BY corner
