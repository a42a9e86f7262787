"""The numbers of one leaf family: ruptures, exceedance and deaggregation."""
