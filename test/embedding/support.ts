// A table of nodes, in which 1 heads a chain that is deeper than MariaDB follows by default.
export const depth = 1200;

export const createNodes = `CREATE TABLE nodes (id INTEGER PRIMARY KEY, parent INTEGER, name VARCHAR(40) NOT NULL);
  CREATE INDEX by_parent ON nodes (parent)`;

const chain = Array.from({ length: depth }, (_, index) => `(${index + 1}, ${index || "NULL"}, 'link')`);

/** Beside the chain: 5000 has 5001 and 5002 under it, 5001 has 5003, and 6000 is alone. */
export const fillNodes = `DELETE FROM nodes; INSERT INTO nodes VALUES ${chain.join(", ")},
  (5000, NULL, 'b'), (5001, 5000, 'd'), (5002, 5000, 'a'), (5003, 5001, 'c'), (6000, NULL, 'e')`;

export const nodes = `table nodes(id: Int, parent: Int?, name: String)
param root: Int
let below = fix(nodes.filter((n) -> n.id == root), (found) ->
  distinct(for f in found, n in nodes where n.parent == f.id yield n))
`;

export const subtree = `${nodes}below.map((n) -> (id = n.id))`;
