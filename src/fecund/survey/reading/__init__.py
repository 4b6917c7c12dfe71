"""From a file to `Women`: which columns there are, and what their cells mean."""

from fecund.survey.reading.survey import Survey, read

__all__ = ["Survey", "read"]
