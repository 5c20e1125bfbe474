"""Turns a certificate into one file that Rocq checks (docs/rocq.md).

`theories/` defines the loop, and has a checker that is proved sound for it. Of the Python here, only what
`loop` and `statement` write must be read, in that file. The rest finds evidence: a fault in it can make Rocq
reject a true theorem, but never accept a false one.
"""
