"""The printed numbers, the rule that judges them, and the verdicts that the notebooks recorded."""

from fecund.compat import moved
from fecund.replication.ledger import claims, ledger, scores

__all__ = ["claims", "ledger", "scores"]
__getattr__ = moved.old_names(__name__)
