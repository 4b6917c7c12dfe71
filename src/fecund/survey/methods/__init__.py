"""From one group's `Women` to the rows of each method."""

from fecund.compat import moved

__getattr__ = moved.old_names(__name__)
