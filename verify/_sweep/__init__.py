"""Solves a problem for many values of one key, or without each of its setpoints."""
