"""Generates cases from a seed. Plain `random` does the drawing, since a million cases must be affordable."""

from .calls import cases_of

__all__ = ['cases_of']
