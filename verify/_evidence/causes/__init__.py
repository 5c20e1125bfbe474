"""Reads from checked evidence which setpoints and requests cause an error, and says so in words."""
