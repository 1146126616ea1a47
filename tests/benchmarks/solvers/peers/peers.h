#pragma once

#include "solvers/peers/options.h"

#include <mlqs/factor/stencil_matrix.h>

#include <functional>
#include <memory>

// The solvers that mlqs is measured against. Each reads the same view of the matrix as our own
// factorisation, straight into its native format.
namespace mlqs::benchmark
{
  /// Applies an approximate inverse. The two arrays are distinct.
  template <typename Number>
  using Inverse = std::function<void(const Number *right_hand_side, Number *solution)>;

  /// Constructs a `Solver`, and keeps it alive in a function that calls its `apply`.
  template <typename Solver, typename... Arguments>
  auto make_inverse(const Arguments &...arguments)
  {
    return [solver = std::make_shared<Solver>(arguments...)](auto *right_hand_side, auto *solution)
    { solver->apply(right_hand_side, solution); };
  }

  /// One cycle of Trilinos ML. The options are entries of its parameter list. Needs MPI.
  Inverse<double> trilinos_ml(const StencilMatrix<double> &matrix, const Options &options);

  /// One cycle of BoomerAMG. Option X is passed to HYPRE_BoomerAMGSetX. Needs MPI.
  Inverse<double> boomer_amg(const StencilMatrix<double> &matrix, const Options &options);

  /// One cycle of geometric multigrid, for Dirichlet sides. Option: "single precision".
  Inverse<double> geometric_multigrid(const StencilMatrix<double> &matrix, const Options &options);

  /// MUMPS in nested dissection order. Options: "single precision" and "pivoting". Needs MPI.
  template <typename Number>
  Inverse<Number> mumps(const StencilMatrix<Number> &matrix, const Options &options);

  std::string mumps_version();

  /// Sine transforms along x and tridiagonal solves along y. Exact for constant coefficients.
  template <typename Number>
  Inverse<Number> sine_transform(const StencilMatrix<Number> &matrix);

  /// The time that one core takes to read this much memory.
  double seconds_to_stream(std::size_t bytes);
} // namespace mlqs::benchmark
