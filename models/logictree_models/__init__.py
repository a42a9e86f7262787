"""The science of seismic hazard, as functions of arrays. Nothing here knows of trees."""
