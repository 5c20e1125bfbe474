"""Images whose dithering results in a large error."""
