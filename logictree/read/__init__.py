"""From text to a validated study: YAML and tables with positions, the schema, messages."""
