"""From resolved values to sources, regions and settings."""
