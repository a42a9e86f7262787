"""Writes the curves that `logictree verify` checks against: python -m tests.oracle.store_peer."""

from pathlib import Path

import yaml

from tests.oracle.plain_sum import fractile, path_hazards, totals

ROOT = Path(__file__).resolve().parents[2]


def case_rows(path):
    run = yaml.safe_load(path.read_text(encoding="utf-8"))
    for site in run["sites"]:
        weights, rates = totals(path_hazards(run, site, 0.0), len(run["levels"]))
        curves = {"mean": weights @ rates} | {
            q: fractile(weights, rates, q) for q in run.get("fractiles", ())
        }
        for statistic, curve in curves.items():
            for level, rate in zip(run["levels"], curve, strict=True):
                yield f"{path.stem},{site['id']},{statistic},{level:g},{rate:.6e}\n"


if __name__ == "__main__":
    rows = [row for path in sorted((ROOT / "runs" / "peer").glob("*.yaml")) for row in case_rows(path)]
    text = "case,site,statistic,level,rate\n" + "".join(rows)
    (ROOT / "logictree" / "verify" / "plain_sum.csv").write_bytes(text.encode())
