"""Helpers that solvers share. Importing this loads Numba, so do it inside `prepare` or `solve`."""

from erpplan.arrays import Bools, Floats, Ints, ranges, sum_by, take
from erpplan.compiling import kernel
from erpplan.toolkit.linear_model import LinearModel, MipResult, solve_mip

__all__ = ["Bools", "Floats", "Ints", "LinearModel", "MipResult", "kernel", "ranges", "solve_mip", "sum_by", "take"]
