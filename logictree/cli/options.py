"""Options that several commands take."""

from typing import Annotated

import typer

Pins = Annotated[
    list[str] | None,
    typer.Option(
        "--pin", metavar="NODE=BRANCH", help="Give one branch all of its node's weight. Repeatable."
    ),
]


def read_pins(pins: list[str] | None) -> dict[str, str]:
    pairs = [pin.rpartition("=") for pin in pins or ()]
    for pin, (node, _, branch) in zip(pins or (), pairs, strict=True):
        if not (node and branch):
            raise typer.BadParameter(f"'{pin}' is not NODE=BRANCH, as in hosgri.dip=80", param_hint="--pin")
    return {node.strip(): branch.strip() for node, _, branch in pairs}
