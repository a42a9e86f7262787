"""`logictree show`."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from logictree.cli.options import Pins, read_pins
from logictree.cli.terminal import LINE_WIDTH, count, printable
from logictree.problems import suggest


def show(
    file: Annotated[Path, typer.Argument(help="A run, SSC or GMC file.", metavar="FILE")],
    only: Annotated[
        list[str] | None, typer.Option("--only", metavar="NAME", help="One source or region. Repeatable.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="FILE", help="Write a .svg or .graphml file instead.")
    ] = None,
    pin: Pins = None,
) -> None:
    """Draw the logic tree, with its weights and notes: in the terminal, as SVG, or as GraphML."""
    from logictree.figures.stamp import study_stamp
    from logictree.figures.tree.graphml import graphml
    from logictree.figures.tree.outline import outline
    from logictree.figures.tree.svg import subtrees_svg
    from logictree.figures.tree.text import outline_lines
    from logictree.formats.staging import write_whole
    from logictree.study.described.names import Names
    from logictree.study.study import load

    if out and out.suffix.lower() not in (".svg", ".graphml"):
        raise typer.BadParameter(f"'{out}' is neither a .svg nor a .graphml file", param_hint="--out")
    study = load(file, pin=read_pins(pin))
    known = {subtree.name: subtree for subtree in study.tree.subtrees}
    for name in only or ():
        if name not in known:
            message = f"no source, nor region with a source, is named '{name}'; {suggest(name, known)}"
            raise typer.BadParameter(printable(message), param_hint="--only")
    subtrees = [known[name] for name in dict.fromkeys(only or known)]
    if out:
        content = (
            subtrees_svg(study, subtrees, Names(study), study_stamp(study)).encode()
            if out.suffix.lower() == ".svg"
            else graphml(study, subtrees)
        )
        write_whole({out: lambda path: path.write_bytes(content)})
        print(printable(f"Wrote {out}"))
        return
    print(printable(f"{study.title}: {count(study.paths, 'path')}, {count(study.leaves, 'leaf', 'leaves')}"))
    width = min(shutil.get_terminal_size((LINE_WIDTH, 0)).columns - 1, LINE_WIDTH)
    for subtree in subtrees:
        print("", *map(printable, outline_lines(outline(study, subtree), width)), sep="\n")
