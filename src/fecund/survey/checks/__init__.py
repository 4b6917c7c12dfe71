"""Judgements of a file and of its estimates. A check stops the run or returns notes."""

from fecund.compat import moved

__getattr__ = moved.old_names(__name__)
