"""What a file may say, in pydantic and JSON Schema."""
