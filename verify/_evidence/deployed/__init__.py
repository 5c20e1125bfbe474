"""The answers that the keys of the deployed loop add to those of the search.

`outcomes` is the door: it wraps `answers.bounds` and `answers.verdicts`. `divergence` finds out whether the
error is unbounded, and `escapes` turns that into a run. `clamps` decides whether a clamp can engage.
`images` finds images for a kernel, steered by the floats of `sketches`. They all step through `loop` and
`runs`, and see the sets as `members`. None of it is trusted: the checker replays what it finds.
"""
