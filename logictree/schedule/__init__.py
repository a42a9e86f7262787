"""The plan of tasks, dask clusters and the cache."""
