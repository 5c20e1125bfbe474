"""Results as people read them.

A builder in `answers/` words a result as an `Answer`, which `terminal`, `report` and `notebook` lay out.
`plots/` draws. The sentences that a result's JSON holds as well come with the result: `read` and `assumes`
from `_model/describing.py`, and `cause` from `_evidence/causes/`.
"""
