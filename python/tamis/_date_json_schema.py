"""The name under which stored pickles of a schema with a date format look for its description."""

from .dates._json_schema import describe_formats

__all__ = ['describe_formats']
