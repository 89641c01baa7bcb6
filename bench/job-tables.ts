// The large indexed tables that the programs in jobs/ read a little of.
import { seeded, times, type Cells } from "./data.js";

export interface IndexedTable {
  readonly name: string;
  /** As SQL that every engine takes. */
  readonly columns: string;
  /** The columns of each index, with commas. */
  readonly indexes: readonly string[];
  readonly rows: readonly Cells[];
}

/** A tree in which each unit has seven below it. */
export function units(): IndexedTable {
  const below = seeded(21);
  return {
    name: "units",
    columns:
      "id int PRIMARY KEY, parent int, name varchar(20) NOT NULL, parent_name varchar(20), " +
      "entity boolean NOT NULL, budget int NOT NULL",
    indexes: ["parent", "name", "parent_name"],
    rows: times(200_000, (id) => {
      const parent = id === 0 ? null : Math.floor((id - 1) / 7);
      return [id, parent, `u${id}`, parent === null ? null : `u${parent}`, below(9) === 0, below(1000)];
    }),
  };
}

/** Towns that no street connects, each a grid of two-way streets with 49 corners. */
function streets(): IndexedTable {
  const side = 7;
  const below = seeded(24);
  const rows: Cells[] = [];
  const connect = (one: number, other: number): void => {
    const minutes = 1 + below(9);
    rows.push([one, other, minutes], [other, one, minutes]);
  };
  for (let corner = 0; corner < 1200 * side * side; corner++) {
    const [column, row] = [corner % side, Math.floor(corner / side) % side];
    if (column > 0) connect(corner, corner - 1);
    if (row > 0) connect(corner, corner - side);
  }
  const columns = "here int NOT NULL, there int NOT NULL, minutes int NOT NULL";
  return { name: "streets", columns, indexes: ["here", "there"], rows };
}

function samples(): IndexedTable {
  const rows = times(200_000, (tick) => [tick % 20, tick]);
  return { name: "samples", columns: "meter int NOT NULL, tick int NOT NULL", indexes: ["meter, tick"], rows };
}

/** A history in which each commit merges two recent ones. */
function commits(): IndexedTable {
  const below = seeded(22);
  const rows = times(2980, (index) => index + 20).flatMap((id) =>
    [2 + below(9), 11 + below(9)].map((age) => [`k${id}`, `k${id - age}`]),
  );
  return { name: "commits", columns: "id varchar(20) NOT NULL, parent varchar(20) NOT NULL", indexes: ["id"], rows };
}

/** Pairs of records, each within one block of ten. */
function alike(): IndexedTable {
  const below = seeded(23);
  const rows = times(16_000, () => below(2000)).map((block) => times(2, () => `r${10 * block + below(10)}`));
  const columns = "one varchar(20) NOT NULL, other varchar(20) NOT NULL";
  return { name: "alike", columns, indexes: ["one", "other"], rows };
}

export function jobTables(): IndexedTable[] {
  return [units(), streets(), samples(), commits(), alike()];
}
