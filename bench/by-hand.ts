// Against the recursive SQL that people write.
import type { Engine } from "../test/support/engines.js";
import { rqlcOn, withTables } from "./connections.js";
import type { Workload } from "./data.js";
import { figure, inTurns, printHead, printRatio, printRow, ratioColumns } from "./measure.js";
import { closure, closureFrom, shortestPaths } from "./workloads.js";

const allPaths = `WITH RECURSIVE path(x, y) AS (
  SELECT x, y FROM edges
  UNION
  SELECT path.x, edges.y FROM path JOIN edges ON edges.x = path.y
) SELECT count(*) FROM path`;

const allRoutes = `WITH RECURSIVE route(dst, cost) AS (
  SELECT 1, 0
  UNION
  SELECT edge.dst, route.cost + edge.cost FROM route JOIN edge ON edge.src = route.dst
) SELECT count(*) FROM (SELECT dst, min(cost) FROM route GROUP BY dst) AS best`;

/** The seconds after which a statement on MariaDB is given up. Its rows are then not compared. */
const patience = 40;

export async function againstHandWritten(engines: readonly Engine[]): Promise<void> {
  printHead("Against SQL as people write it", "Work", "Engine", ...ratioColumns);
  const scale = 0.5;
  const start = Number(closure(scale).tables.edges?.[10]?.[0]);
  const contests: [Workload, string][] = [
    [closure(scale), allPaths],
    [closureFrom(start, scale), `${allPaths} WHERE x = ${start}`],
    [shortestPaths(2000), allRoutes],
  ];
  for (const [workload, sql] of contests) {
    for (const engine of engines) {
      await withTables(engine, workload, async ({ handle, send }) => {
        // Without an index or a hash join, MariaDB takes many minutes, which would be no contest.
        if (engine === "mariadb") await send(`SET join_cache_level = 8, max_statement_time = ${patience}`);
        const rqlc = rqlcOn(handle, workload);
        try {
          printRatio([workload.name, engine], await inTurns(rqlc, () => send(sql)));
        } catch (error) {
          if (!/max_statement_time/.test(String(error))) throw error;
          const [ours = NaN] = await inTurns(rqlc);
          printRow(workload.name, engine, ours, `over ${patience}`, `under ${figure(ours / patience)}`);
        }
      });
    }
  }
}
