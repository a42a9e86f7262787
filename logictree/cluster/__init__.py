"""Where tasks run: dask clusters and the cache."""
