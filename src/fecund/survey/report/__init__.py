"""From a run's rows and notes to a page. Nothing here fits a model."""

from fecund.survey.report.sections import MOST_QUOTED, inputs, left_out, overview, page, section

__all__ = ["MOST_QUOTED", "inputs", "left_out", "overview", "page", "section"]
