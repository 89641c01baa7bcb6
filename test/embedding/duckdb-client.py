# One connection to the DuckDB of PyPI. Reads a statement in each line of JSON, and answers with its rows or its error.
import json
import sys
import threading

import duckdb

# On tables this small, more threads only add their own cost.
connection = duckdb.connect(config={"threads": 1, "autoinstall_known_extensions": False})


def as_text(cell):
    if cell is None:
        return None
    if isinstance(cell, list):
        return [as_text(item) for item in cell]
    return str(cell).lower() if isinstance(cell, bool) else str(cell)


for line in sys.stdin:
    request = json.loads(line)
    timer = threading.Timer(request["seconds"], connection.interrupt)
    timer.start()
    try:
        answer = {"rows": [as_text(list(row)) for row in connection.execute(request["sql"]).fetchall()]}
    except duckdb.Error as error:
        answer = {"error": str(error)}
    finally:
        timer.cancel()
    print(json.dumps(answer), flush=True)
