"""Run a function once with symbols for x, keep its arithmetic, and emit that over lanes.

    function --sandbox--> a copy without effects --trace--> Formula --schedule, emit--> machine code

Python itself deals with classes, dicts, generators and data frames on the way.

    operations, graph, ranges              operations on plain doubles
    arithmetic, complexes, kinds           ufuncs as such operations, and the types that they give
    symbols, operators, arrays, numeric    what the function sees in place of numbers and arrays
    state, handlers                        the trace under way, and whose fault an error is
    forms/                                 NumPy's, SciPy's and Python's functions, for symbols
    branches, choices, snapshots, rewrite  `if`: run both ways, and merge
    aliases                                what a merge would part that Python has as one object
    sandbox, watch                         the copy of the function and of all that it reaches
    harmless, libraries, foreign, noise    what that copy may and may not call
    trace                                  puts these together
    schedule, emit, scoring                from a Formula to C functions
    interpret                              a Formula's values, without compiling it
"""
