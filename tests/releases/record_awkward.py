"""Records for ReleaseTests what release 0.1.0 stored of input that later releases refuse or read otherwise.

    record_awkward.py PROGRAM    PROGRAM is the published `perspective` of 0.1.0. PERSPECTIVE_POSTGRES is as for record.py.
"""

import json
import sys
from typing import Any

from record import EXAMPLES, HERE, OWNER, record_postgres, record_sqlite, serve

TABLES = HERE.parent / "files" / "tables"
LP = "Maximize\n 2 café + thé\nSubject To\n crème: café + thé <= 4\nEnd\n"
MPS = "ROWS\n N obj\n L c1\nCOLUMNS\n{}\n x obj -1 c1 1\nRHS\n{}\n rhs c1 10\nENDATA\n"
FILES = ["clean.csv", "windows-1252.csv", "quotes-dotted.csv", "one-stock-quotes.csv", "one-cell-in-pence.csv", "unadjusted-split.csv",
         "missing-half-year.csv", "row-numbers-no-dates.csv", "stocks-and-bills.csv"]


def sources() -> dict[str, tuple[str, bytes]]:
    def portfolio(table: str, data: dict[str, Any], **fields: Any) -> bytes:
        return json.dumps({"type": "portfolio", "data": {"csv": (TABLES / table).read_text(), **data}, **fields}).encode()

    funds = json.loads((EXAMPLES / "portfolio.json").read_text())
    return {name: ("csv", (TABLES / name).read_bytes()) for name in FILES} | {
        "Latin-1 LP": ("lp", LP.encode("latin-1")),
        "UTF-16 LP": ("lp", LP.encode("utf-16-be")),
        "indented comments": ("mps", MPS.format("   * the plant", "   * c1 5").encode()),
        "comments like records": ("mps", MPS.format("   *café number 2", "   *rhs c1 5").encode("latin-1")),
        "UTF-16 table": ("csv", (TABLES / "clean.csv").read_text().encode("utf-16-le")),
        "UTF-32 JSON": ("json", json.dumps(funds).encode("utf-32-le")),
        "gap marks": ("json", portfolio("minus-99-marks.csv", {"contents": "percent-returns"})),
        "yearly cap": ("json", portfolio("clean.csv", {"shrinkage": "none"}, objective="max-return", maxVolatility=0.2)),
        "percent limit": ("json", json.dumps(funds | {"maxWeight": 30}).encode()),
    }


def record(program: str, store: dict[str, str]) -> dict[str, Any]:
    with serve(program, store, workers=1) as service:
        problems = {name: service.post(f"/v1/problems?format={form}", content)["id"] for name, (form, content) in sources().items()}
        jobs = {name: service.solve(problemId=problem) for name, problem in problems.items()}
        jobs["changed Latin-1 table"] = service.solve(problemId=problems["windows-1252.csv"], changes={"maxWeight": 40, "maxAssets": 2})
        jobs["changed Latin-1 LP"] = service.solve(problemId=problems["Latin-1 LP"], changes={"variables": {"café": {"upper": 1}}})
        jobs["changed quotes"] = service.solve(problemId=problems["quotes-dotted.csv"], changes={"maxWeight": {"Bank.Close": 0.01}})
    with serve(program, store, workers=0) as service:
        queued = service.post("/v1/jobs", {"problemId": problems["Latin-1 LP"]})["id"]
    return {"owner": OWNER, "jobs": jobs, "queued": queued}


def main(program: str) -> None:
    folder = HERE / "0.1.0" / "awkward"
    folder.mkdir()
    record_sqlite(program, folder, record)
    record_postgres(program, folder, record)


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
