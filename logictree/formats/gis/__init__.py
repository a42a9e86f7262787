"""Traces and polygons from shapefiles, GeoPackages, KML and GeoJSON."""
