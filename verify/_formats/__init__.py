"""Reads and writes users' files. `load` finds out what a file holds, and hands it to one of these:

- a problem object: `documents` parses JSON and TOML, and `problems` and `loop` validate the keys;
- a table, by the rules of "Tables" in docs/problems.md: `delimited` splits its lines (1), `headers` finds
  where the rows start (2), `cells` and `units` read a number (3), `columns` says what a name means, `sheets`
  turns rows into points, and `tables` or `logs` chooses the sets (4) and the coordinates (5);
- a palette: `palettes`.

A reader refuses what could be read in two ways, and says in `Problem.notes` what it passed over.
"""
