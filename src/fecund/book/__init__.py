"""The build of the book: papermill, then Jupyter Book, then the printed copy."""

from fecund.compat import moved

__getattr__ = moved.old_names(__name__)
