"""Maps, and the cross-section."""
