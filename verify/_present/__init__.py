"""Answers as people read them: text, HTML, notebooks and plots."""
