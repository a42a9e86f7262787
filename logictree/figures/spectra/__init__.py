"""Figures of response spectra. There is none for one IMT, or where every value is off its curve."""
