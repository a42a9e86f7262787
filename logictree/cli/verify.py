"""`logictree verify`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from logictree.problems import suggest


def verify(
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="The record. Default: a dated file here.")
    ] = None,
    cases: Annotated[
        list[str] | None, typer.Option("--case", metavar="NAME", help="Only this case, as 2.1. Repeatable.")
    ] = None,
) -> None:
    """Rerun the PEER cases against stored curves, and write a dated pass or fail record."""
    from logictree.cluster.choice import ClusterChoice
    from logictree.verify import peer

    started, stored = datetime.now().astimezone(), peer.stored_curves()
    for case in set(cases or ()) - set(stored):
        raise typer.BadParameter(f"there is no case '{case}'; {suggest(case, stored)}", param_hint="--case")
    record = out or Path(f"logictree-verification-{started:%Y-%m-%d-%H%M%S}.txt")
    if record.exists():
        raise typer.BadParameter(f"{record} exists, and a record is never replaced", param_hint="--out")
    record.parent.mkdir(parents=True, exist_ok=True)
    print(peer.HEADER)
    outcomes = []
    for case in dict.fromkeys(cases or stored):
        outcomes.append(peer.check_case(case, stored[case], ClusterChoice()))
        print(outcomes[-1], flush=True)
    peer.write_record(record, outcomes, len(stored), started)
    passed = sum(outcome.passed for outcome in outcomes)
    print(f"\n{passed} of {len(outcomes)} cases pass. Record: {record}")
    if passed < len(outcomes):
        raise typer.Exit(1)
