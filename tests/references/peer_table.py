"""Prints the table of docs/verification.md: python -m tests.references.peer_table PUBLISHED_FOLDER."""

import sys
from pathlib import Path

import logictree
from logictree.examples import bundled
from logictree.verify.peer import stored_curves
from tests.references.curves import worst_miss

if __name__ == "__main__":
    print("| case | what it tests | nshmp-haz | HAZ45 | outside their span |\n|---|---|---|---|---|")
    for case in stored_curves():
        results = logictree.run(bundled("runs") / "peer" / f"{case}.yaml", cache=False)
        misses = [
            worst_miss(results, Path(sys.argv[1], f"{case}.csv"), codes)
            for codes in (["nshmp_haz"], ["haz45"], None)
        ]
        cells = [
            case,
            results.info["title"].partition(": ")[2],
            *("" if m is None else f"{m:.1%}" for m in misses),
        ]
        print(f"| {' | '.join(cells)} |")
