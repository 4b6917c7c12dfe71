"""The printed numbers, their recomputation, and the verdict on each."""

from fecund.replication.ledger import ledger, scores

__all__ = ["ledger", "scores"]
