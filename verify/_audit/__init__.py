"""Holds a record of a real device against a problem.

    record      the requests and the setpoints, as whole numbers, to be read any number of times
    recording   from a log's rows or from pictures to a record
    findings    what a pass over the record finds in each excerpt
    sequence    the tests that need no error: requests, transitions and holds
    replay      the errors of lists of points, exact or enclosed, many steps at a time
    regions     tests of many points against polyhedra
    listed      the pass for lists of points
    solid       the pass for all other sets, with `nearness` for each kind of them
    examiner    runs a pass at a precision that decides it, from a first error that `starts` looks for
    auditing    sums it up in the `results`
    suggesting  tries other keys: the `candidates`, with a choice from `fitting`

The setpoints are given, so the errors follow from the arithmetic alone, and the choice is only a test of
them. `replay` uses that to be fast, and tests hold it against `_runs/stepping.py`.
"""
