"""Loops compiled by Numba. Only large inputs import this package.

Every kernel does a bounded amount of work and returns, so that Python can show progress and hear Ctrl-C.
"""
