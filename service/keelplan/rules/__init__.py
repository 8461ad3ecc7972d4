"""Each business rule and tolerance, written once for every engine.

A rule is data, or a plain function of numbers marked `@rule`. Such a function takes floats, or numpy arrays with one
element for each simulated run, and the compiled searches call it too. This package imports neither numpy nor numba
when it is loaded, because the fleet core starts without them.
"""
