// Against the recursive SQL that people write, and against an expert's.
import { emitQuery } from "../src/codegen/compile.js";
import { dialects } from "../src/engines/dialects.js";
import type { Engine } from "../test/support/engines.js";
import { analyze, rqlcOn, withTables } from "./connections.js";
import { compiled, times, type Workload } from "./data.js";
import { figure, inTurns, printHead, printRatio, printRow, ratioColumns } from "./measure.js";
import { closure, closureFromOne, shortestPaths, startNode } from "./workloads.js";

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
const patience = 90;

export async function againstHandWritten(engines: readonly Engine[]): Promise<void> {
  printHead("Against SQL as people write it", "Work", "Engine", ...ratioColumns);
  const contests: [Workload, string, number][] = [
    [closure(), allPaths, 1.05],
    [closureFromOne(), `${allPaths} WHERE x = ${startNode}`, 0.05],
    [shortestPaths(), allRoutes, 0.2],
  ];
  for (const [workload, sql, aim] of contests) {
    for (const engine of engines) {
      await withTables(engine, workload, async ({ handle, send }) => {
        // Without an index or a hash join, MariaDB takes many minutes, which would be no contest.
        if (engine === "mariadb") await send(`SET join_cache_level = 8, max_statement_time = ${patience}`);
        const rqlc = rqlcOn(handle, workload);
        try {
          printRatio([workload.name, engine], await inTurns(rqlc, () => send(sql)), aim);
        } catch (error) {
          if (!/max_statement_time/.test(String(error))) throw error;
          const [ours = NaN] = await inTurns(rqlc);
          printRow(workload.name, engine, ours, `over ${patience}`, `under ${figure(ours / patience)}`, aim);
        }
      });
    }
  }
}

/** The subtree of one node, in a tree whose node n has the parent n / 10. */
function subtree(key: (node: number) => number | string, root: number): { source: string; sql: string } {
  const type = typeof key(root) === "number" ? "Int" : "String";
  const source = `table nodes(id: ${type}, parent: ${type})
let links = for n in nodes yield (above = n.parent, below = n.id)
fix(links, (r) -> distinct(for p in r, l in links where p.below == l.above yield (above = p.above, below = l.below)))
  .filter((p) -> p.above == ${JSON.stringify(key(root))}).map((p) -> p.below)`;
  const sql = `WITH RECURSIVE below(id) AS (
  SELECT id FROM nodes WHERE parent = ${type === "Int" ? key(root) : `'${key(root)}'`}
  UNION
  SELECT nodes.id FROM below JOIN nodes ON nodes.parent = below.id
) SELECT id FROM below`;
  return { source, sql };
}

/** The statement alone, and the whole call, which also compiles, checks the schema and opens a transaction. */
export async function againstExpert(engines: readonly Engine[]): Promise<void> {
  const columns = ["Key", "Engine", "Rows", "Expert (ms)", "Statement", "Whole call"];
  printHead("One subtree of a million indexed rows, as ratios to an expert's SQL (aim: 2)", ...columns);
  const keys = { Int: (node: number): number => node, String: (node: number): string => `n${node}` };
  for (const [name, key] of Object.entries(keys)) {
    const tables = { nodes: times(1_000_000, (index) => [key(index + 1), key(Math.floor((index + 1) / 10))]) };
    for (const engine of engines) {
      await withTables(engine, { name, tables, ...subtree(key, 0) }, async (connection) => {
        const { handle, send } = connection;
        await send("CREATE INDEX nodes_parent ON nodes (parent)");
        await analyze(connection, "nodes");
        for (const { source, sql } of [subtree(key, 500), subtree(key, 50)]) {
          const emitted = emitQuery(compiled(source).query, {
            dialect: dialects[engine],
            optimize: true,
            literals: new Map(),
          });
          const whole = rqlcOn(handle, { name, source, tables });
          const [peer = NaN, ...ours] = await inTurns(
            () => send(sql),
            () => send(emitted.sql),
            whole,
          );
          const rows = (await send(sql)).length.toLocaleString("en");
          printRow(name, engine, rows, peer * 1000, ...ours.map((seconds) => seconds / peer));
        }
      });
    }
  }
}
