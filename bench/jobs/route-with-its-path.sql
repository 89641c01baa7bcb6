WITH RECURSIVE walks(corner, hops) AS (
  SELECT 9800, 0
  UNION
  SELECT streets.there, walks.hops + 1 FROM walks JOIN streets ON streets.here = walks.corner WHERE walks.hops < 50
)
SELECT min(hops) AS hops FROM walks WHERE corner = 9848
