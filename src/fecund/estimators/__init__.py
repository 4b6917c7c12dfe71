"""Each paper's method with its uncertainty: a tally in, rows of estimates.csv out."""
