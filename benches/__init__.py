"""The benchmark: tamis beside pydantic-core and msgspec. Run `python -m benches --help`."""
