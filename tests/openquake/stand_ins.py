"""Imports a job with OpenQuake's own points and ruptures, to show whether those alone make a difference."""

import functools
from contextlib import ExitStack
from dataclasses import replace
from unittest import mock

import numpy as np

from logictree.formats.files import InputFiles
from logictree.formats.values import Text
from logictree.openquake.convert import convert_job
from logictree.openquake.job import Job
from logictree.openquake.sources import surfaces
from logictree.openquake.sources.geometry import SimpleFault, Surface, Zone
from logictree.openquake.sources.listed import Rupture, RuptureList
from logictree.openquake.sources.recurrence import counted
from logictree.openquake.sources.source import Source
from logictree.problems import Position

DEFAULT_MESH = 5.0  # km
FLOATING = ("simpleFaultSource", "complexFaultSource")


def convert_with_stand_ins(path, folder, changes, ruptures):
    """Each area becomes OpenQuake's points and, with `ruptures`, each floating fault its ruptures."""
    job, of_zone, of_source = Job(path, InputFiles()), Zone.fields, Source.fields
    job.settings |= {key: Text(km, Position(path)) for key, km in changes.items() if "mesh" in key}

    def zone_fields(zone):
        return of_zone(as_points(zone, job) if zone.kind == "area" else zone)

    def source_fields(source, given):
        return of_source(as_ruptures(source, given.reach, job) if source.tag in FLOATING else source, given)

    with ExitStack() as patches:
        patches.enter_context(mock.patch.object(Zone, "fields", zone_fields))
        if ruptures:
            patches.enter_context(mock.patch.object(Source, "fields", source_fields))
        convert_job(path, folder)


@functools.cache
def as_points(zone, job):
    from openquake.hazardlib.geo import Point, Polygon

    polygon = Polygon([Point(*corner) for corner in zone.points])
    mesh = polygon.discretize(zone.step or job.number("area_source_discretization"))
    points = zip(mesh.lons.tolist(), mesh.lats.tolist(), strict=True)
    return replace(zone, kind="grid", points=tuple((*point, 1 / len(mesh)) for point in points))


def as_ruptures(source, reach, job):
    listed = []
    for rupture in openquake_fault(source, reach, job).iter_ruptures():
        rows = rupture.surface.mesh.array.transpose(1, 2, 0).astype(float)
        surface = Surface(surfaces._simplified(list(rows), surfaces._Space(np.concatenate(rows))))
        listed.append(
            (Rupture((surface,), float(rupture.mag), source.rake, ()), float(rupture.occurrence_rate))
        )
    return replace(source, geometry=RuptureList(tuple(listed), {}))


def openquake_fault(source, reach, job):
    from openquake.hazardlib import mfd, tom, valid
    from openquake.hazardlib.geo import Line, Point
    from openquake.hazardlib.source import ComplexFaultSource, SimpleFaultSource

    def line(points):
        return Line([Point(*point) for point in points])

    shape, bins, keys = source.geometry, counted(source.mfd, reach), ["rupture_mesh_spacing"]
    if isinstance(shape, SimpleFault):
        kind, geometry = SimpleFaultSource, (shape.upper, shape.lower, line(shape.trace), shape.dip)
    else:
        kind, geometry = ComplexFaultSource, (list(map(line, shape.edges)),)
        keys.insert(0, "complex_fault_mesh_spacing")
    mesh = next((job.number(key) for key in keys if key in job), DEFAULT_MESH)
    sizes = valid.mag_scale_rel(source.relation), source.aspect_ratio
    law = mfd.ArbitraryMFD(list(bins.magnitudes), list(bins.rates))
    return kind(source.id, "", source.region, law, mesh, *sizes, tom.PoissonTOM(1), *geometry, source.rake)
