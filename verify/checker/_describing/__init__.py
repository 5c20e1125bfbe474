"""The outcome in words. No verdict rests on these files."""
