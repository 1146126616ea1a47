"""Properties of the paper's matrices that follow from their eigenvectors being sine waves."""

import numpy as np

from .runs import Field


def angles(n: int) -> Field:
    return np.asarray(np.pi * np.arange(1, n + 1) / (n + 1), dtype=np.float64)


def off_diagonal_singular_values(n: int) -> Field:
    """Of the largest off-diagonal block of the last Schur complement that block elimination gives
    for the five-point Laplacian on n x n nodes."""
    diagonal = 4 - 2 * np.cos(angles(n))
    schur = diagonal
    for _ in range(n - 1):
        schur = diagonal - 1 / schur
    # Whole periods are removed in integers: the round-off of a large angle would show as rank.
    phases = np.outer(np.arange(1, n + 1), np.arange(1, n + 1)) % (2 * (n + 1))
    waves = np.sqrt(2 / (n + 1)) * np.sin(np.pi * phases / (n + 1))
    block = (waves[n // 2:] * schur) @ waves[:n // 2].T
    return np.asarray(np.linalg.svd(block, compute_uv=False), dtype=np.float64)


def schur_condition_number(n: int, cell_side: float, beta: float) -> float:
    """Of S = M / (2 beta) + K M^-1 K for Q1 elements on n x n interior nodes."""
    line_mass, line_stiffness = (2 + np.cos(angles(n))) / 3, 2 - 2 * np.cos(angles(n))
    mass = cell_side ** 2 * np.outer(line_mass, line_mass)
    stiffness = np.outer(line_mass, line_stiffness) + np.outer(line_stiffness, line_mass)
    schur = mass / (2 * beta) + stiffness ** 2 / mass
    return float(schur.max() / schur.min())
