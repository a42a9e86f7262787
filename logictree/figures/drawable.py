"""The public `Results`: the stored results, with their figures."""

import math
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from logictree.figures.formats import SUFFIXES, figure_bytes
from logictree.formats.staging import write_whole
from logictree.periods import imt_name, parse_imt
from logictree.problems import suggest
from logictree.results import results
from logictree.schema.mistakes import Mistakes

if TYPE_CHECKING:
    from logictree.figures.summary import RunSummary


class Picture:
    """A figure. A notebook shows it; `svg` is its text."""

    def __init__(self, title: str, svg: str) -> None:
        self.title, self.svg = title, svg

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Writes a .svg, .png or .pdf file."""
        file = Path(path)
        if (suffix := file.suffix.lower()[1:]) not in SUFFIXES:
            raise ValueError(f"{file} is not a .svg, .png or .pdf file")
        write_whole({file: lambda partial: partial.write_bytes(figure_bytes(self.svg, suffix))})
        return file

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Figure {self.title!r}>"


class Results(results.Results):
    """`dataset`, `table`, `figure`, `info`, `warnings` and `folder` are public."""

    def figure(
        self,
        name: str,
        *,
        site: object = None,
        imt: str | float | None = None,
        rate: float | None = None,
        level: float | None = None,
        node: str | None = None,
        source: str | None = None,
        region: str | None = None,
        standard: str | None = None,
    ) -> Picture:
        """One of the report's figures. What is left out is what the report opens at, or what matters most.

        Raises KeyError for a name or number that the results lack; ValueError if there is nothing to draw.
        """
        from logictree.figures.catalogue import KINDS

        name = name.lower().replace("_", "-")
        kind, found = KINDS[list(KINDS)[_index(name, list(KINDS), "figure")]], self._summary
        given = {"site": site, "imt": imt, "rate": rate, "level": level}
        given |= {"node": node, "source": source, "region": region, "standard": standard}
        also = {"case": ("imt", "rate", "level"), "subtree": ("source", "region"), "node": ("node", "rate")}
        taken = {each for key in kind.by for each in also.get(key, (key,))}
        if unused := [key for key, value in given.items() if value is not None and key not in taken]:
            raise ValueError(f"the figure {name!r} is not drawn for a {unused[0]}; leave `{unused[0]}` out")
        if not found.study and (kind.section in ("maps", "motion") or {"source", "subtree"} & {*kind.by}):
            raise ValueError(f"the folder's copy of the inputs cannot be read: {found.study_problems[0]}")
        choice = _Choice(found, site, imt, rate, level, node, source, region, standard)
        found.asked_sites = [choice.site]
        if (figure := kind.draw(found, *(getattr(choice, key) for key in kind.by))) is None:
            raise ValueError(f"these results give the figure {name!r} nothing to show; see docs/report.md")
        return Picture(*figure)

    @classmethod
    def of(cls, stored: results.Results) -> "Results":
        drawable = cls.__new__(cls)
        vars(drawable).update(vars(stored))
        return drawable

    @cached_property
    def _summary(self) -> "RunSummary":
        from logictree.figures.summary import RunSummary

        return RunSummary(self)


class _Choice:
    """The index along each key of `Kind.by`."""

    def __init__(
        self,
        found: "RunSummary",
        site: object,
        imt: str | float | None,
        rate: float | None,
        level: float | None,
        node: str | None,
        source: str | None,
        region: str | None,
        standard: str | None,
    ) -> None:
        self._found, self._imt, self._rate, self._level = found, imt, rate, level
        self._node, self._source, self._region, self._standard = node, source, region, standard
        self.site = 0 if site is None else _index(str(site), found.sites, "site")

    @property
    def imt(self) -> int:
        if self._imt is None:
            return self._found.main_imts[0]
        return _index(standard_imt(str(self._imt)), self._found.imts, "IMT")

    @property
    def rate(self) -> int:
        return self._found.main_rate if self._rate is None else _near(self._rate, self._found.rates, "rate")

    @property
    def case(self) -> int:
        found, a = self._found, self._found.arrays
        if not found.cases:
            raise ValueError("this run was not deaggregated; add `deaggregation: {rates: [1e-4]}` to it")
        imts = list(a["deagg_imt"])
        wanted = found.imts[self.imt]
        imt = 0 if self._imt is None and wanted not in imts else _index(wanted, imts, "deaggregation of")
        if self._level is not None and self._rate is not None:
            raise ValueError("give a rate or a level, not both")
        if self._level is not None:
            target = _near(self._level, found.target_levels(imt), "deaggregation at the level")
        elif self._rate is not None:
            target = _near(self._rate, a["target_rate"].tolist(), "deaggregation at the rate")
        else:
            first = found.cases.index((imt, 0))
            return found.case_at.get((found.imts.index(imts[imt]), found.main_rate), first)
        return found.cases.index((imt, target))

    @property
    def standard(self) -> int:
        if not (names := list(self._found.arrays.get("standard", ()))):
            raise ValueError("this run has no design spectrum; add `design: [rg1208]` to it")
        return 0 if self._standard is None else _index(self._standard, names, "standard")

    @property
    def node(self) -> int:
        from logictree.figures.tornado import ranked_nodes

        found = self._found
        if self._node is not None:
            return _index(self._node, found.nodes, "node")
        ranked = ranked_nodes(found, self.site, self.imt, self.rate)
        return ranked[0][0] if ranked else next(iter(found.open_nodes[self.imt]), -1)

    @property
    def source(self) -> int:
        if self._source is None:
            return self._found.source_ranks[self.site][0]
        return _index(self._source, self._found.sources, "source")

    @property
    def region(self) -> int:
        assert self._found.study is not None
        names = [each.name for each in self._found.study.tree.regions]
        main = [*self._found.study.facts[self.source].regions, *names][0]
        return _index(main if self._region is None else self._region, names, "region")

    @property
    def subtree(self) -> int:
        if self._source is not None and self._region is not None:
            raise ValueError("give a source or a region, not both")
        return self.source if self._region is None else len(self._found.sources) + self.region


def standard_imt(given: str) -> str:
    """As the results spell it; unchanged if it is no IMT."""
    try:
        return imt_name(parse_imt(given))
    except (Mistakes, ValueError):
        return given


def _index(name: str, known: list[str], what: str) -> int:
    if name not in known:
        advice = suggest(name, known) if known else "they have none"
        raise KeyError(f"these results have no {what} {name!r}; {advice}")
    return known.index(name)


def _near(number: float, known: list[float], what: str) -> int:
    """1 / 2475 may be given as 4.04e-4."""
    close = [index for index, each in enumerate(known) if math.isclose(number, each, rel_tol=2e-3)]
    if not close:
        listed = ", ".join(f"{each:.4g}" for each in known if not math.isnan(each)) or "none"
        raise KeyError(f"these results have no {what} {number:g}; they have {listed}")
    return min(close, key=lambda index: abs(known[index] - number))


def open_results(folder: str | os.PathLike[str]) -> Results:
    """Reads a result folder. Raises InputError if it is not one, or is damaged."""
    return Results.of(results.open_results(folder))
