"""Reads and writes users' files. `load` finds out what a file holds, and hands it to one of these:

- a problem object: `documents` parses JSON and TOML, and `problems` and `loop` validate the keys;
- a table: `delimited` splits its lines, `headers` finds where the data starts, `columns` says what a name
  means, `sheets` turns rows into points, and `tables` or `logs` chooses the columns;
- a palette: `palettes`.

A reader refuses what could be read in two ways, and says in `Problem.notes` what it passed over.
"""
