"""The results printed in J. Gondzio and P. Zhlobich, "Multilevel quasiseparable matrices in
PDE-constrained optimization" (2011). A size is the base-2 logarithm of the unknowns of a field."""

from typing import NamedTuple


class Direct(NamedTuple):
    setup_seconds: float
    megabytes: int
    solve_seconds: float
    residual: float


class Iterative(NamedTuple):
    setup_seconds: float
    solve_seconds: float
    iterations: int


# By order, then size.
LAPLACE_DIRECT = {
    4: {12: Direct(0.11, 3, 0.003, 8.22e-5),
        14: Direct(0.51, 12, 0.011, 1.85e-4),
        16: Direct(2.18, 51, 0.043, 3.93e-4),
        18: Direct(9.00, 210, 0.169, 6.91e-4),
        20: Direct(36.88, 847, 0.677, 8.81e-4)},
    8: {12: Direct(0.19, 4, 0.003, 3.31e-9),
        14: Direct(0.91, 19, 0.013, 6.19e-8),
        16: Direct(4.09, 83, 0.052, 5.72e-7),
        18: Direct(17.44, 342, 0.209, 2.33e-6),
        20: Direct(72.83, 1388, 0.852, 5.41e-6)},
}

# By size and order.
LAPLACE_PCG = {
    (12, 1): Iterative(0.05, 0.0359, 9), (12, 2): Iterative(0.07, 0.0252, 6),
    (14, 1): Iterative(0.21, 0.212, 14), (14, 2): Iterative(0.30, 0.144, 9),
    (16, 3): Iterative(1.76, 0.482, 7), (16, 4): Iterative(2.18, 0.282, 4),
    (18, 3): Iterative(7.17, 2.96, 11), (18, 4): Iterative(9.05, 1.98, 7),
    (20, 4): Iterative(37.07, 10.1, 9), (20, 5): Iterative(45.63, 8.19, 7),
}

# By beta, then tolerance and size. The setup forms S and then factorises it.
CONTROL = {
    "1e-2": {("1e-4", 12): Iterative(0.73 + 1.12, 0.0839, 3),
             ("1e-4", 14): Iterative(3.23 + 5.01, 0.337, 3),
             ("1e-4", 16): Iterative(13.57 + 21.12, 1.37, 3),
             ("1e-4", 18): Iterative(55.75 + 86.85, 3.91, 2),
             ("1e-8", 12): Iterative(0.71 + 1.11, 0.13, 5),
             ("1e-8", 14): Iterative(3.23 + 5.00, 0.534, 5),
             ("1e-8", 16): Iterative(13.58 + 21.11, 2.17, 5),
             ("1e-8", 18): Iterative(55.79 + 86.83, 8.76, 5)},
    "1e-5": {("1e-4", 12): Iterative(0.71 + 1.12, 0.0344, 1),
             ("1e-4", 14): Iterative(3.23 + 4.98, 0.14, 1),
             ("1e-4", 16): Iterative(13.57 + 21.05, 0.566, 1),
             ("1e-4", 18): Iterative(55.83 + 86.58, 2.28, 1),
             ("1e-8", 12): Iterative(0.71 + 1.11, 0.058, 2),
             ("1e-8", 14): Iterative(3.23 + 4.98, 0.238, 2),
             ("1e-8", 16): Iterative(13.57 + 21.05, 0.966, 2),
             ("1e-8", 18): Iterative(55.79 + 86.71, 3.9, 2)},
}

# The relative misfits under the last figure, by beta.
MISFIT = {"1e2": 0.03, "1e-2": 1.9e-4}
