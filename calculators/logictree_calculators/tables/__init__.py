"""Exceedance tabulated once for many zones and sites. A zone at a site is a histogram times the table."""
