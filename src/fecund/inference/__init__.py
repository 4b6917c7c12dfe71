"""Sampling variance, intervals, likelihood fits and goodness of fit. Nothing here knows a paper."""
