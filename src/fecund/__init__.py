"""Five classic methods for fecundability, sterility and open birth intervals."""

PAPERS = ("open_status", "infecundity", "last_birth_rates", "birth_counts", "first_conception")
