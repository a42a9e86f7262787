"""Exceedance tabulated once for many zones and sites. A zone at a site is then a histogram times the table."""
