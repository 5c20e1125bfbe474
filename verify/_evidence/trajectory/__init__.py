"""Unfolds a witness into a finite run that really exceeds a limit.

`tracing` follows its facts back to a start state, `passes` turns each slide into repeated blocks, `idling`
joins them along the switching graph, and `requests` restates them for persistent prediction.
"""

from .tracing import unfold

__all__ = ["unfold"]
