WITH RECURSIVE meters(meter) AS (
  SELECT min(meter) FROM samples
  UNION
  SELECT (SELECT min(meter) FROM samples WHERE samples.meter > meters.meter) FROM meters WHERE meter IS NOT NULL
)
SELECT meter, (SELECT max(tick) FROM samples WHERE samples.meter = meters.meter) AS tick
FROM meters WHERE meter IS NOT NULL
