"""Pickles of tamis 0.1 look for `Rejected` here."""

from ._rejected import Rejected as Rejected
