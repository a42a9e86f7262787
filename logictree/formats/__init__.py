"""From bytes to values that know their place: YAML, tables and GIS files."""
