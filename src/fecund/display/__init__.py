"""Tables and figures, shared by the book and the survey report. Nothing here computes a result."""
