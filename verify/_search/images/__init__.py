"""Images whose dithering results in a large error."""

SMALL = 1_600
"""Pixels. So many are found and replayed in about a second."""
LARGE = 40_000
HUGE = 400_000
"""For a flat image, whose error may need hundreds of rows to build up."""
