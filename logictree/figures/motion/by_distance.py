"""A region's medians and sigmas against distance."""

from logictree.figures.axes import Axis
from logictree.figures.kind import Kind
from logictree.figures.motion.panels import panels
from logictree.figures.motion.predictions import predictions
from logictree.figures.summary import RunSummary
from logictree.figures.svg import Figure
from logictree_models.arrays import Floats


def draw(found: RunSummary, site: int, region: int, imt: int) -> Figure | None:
    if not (predicted := found.kept(predictions, site, region)):
        return None
    distances = predicted.earthquakes.distances[:-1]

    def axis(left: float, right: float) -> tuple[Axis, Floats]:
        x = Axis(
            "Rupture distance, Rrup (km)", float(distances[0]), float(distances[-1]), left, right, log=True
        )
        return x, x.pixels(distances)

    return panels(
        found,
        predicted,
        f"Medians and sigmas against distance: {found.region_labels[region]}",
        f"{found.place(site, imt)}; Vs30 {found.arrays['vs30'][site]:g} m/s; {predicted.earthquakes}",
        f"Median {found.imts[imt]} (g)",
        axis,
        [f"{distance:.4g} km" for distance in distances.tolist()],
        lambda values, magnitude: values[..., imt, magnitude, :-1],
    )


KIND = Kind(
    ("site", "region", "imt"),
    draw,
    "motion",
    "A line is one model with its adjustments, averaged by weight (the median in the log). The earthquakes "
    "are shaped like those of the region's main source, and the site is on the footwall. Sigma is before "
    "truncation; a mixture's is its whole standard deviation.",
)
