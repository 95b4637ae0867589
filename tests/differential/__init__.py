"""Runs generated cases on tamis and on the installed pydantic-core, and compares all that a caller can observe.

A case is Python source, so that each engine builds its own objects from it and a failure prints as a reproduction.
"""
