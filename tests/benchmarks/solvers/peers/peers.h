#pragma once

#include "solvers/peers/options.h"
#include "solvers/peers/peer_matrix.h"

#include <functional>
#include <memory>

// The solvers that mlqs is measured against. Each reads the assembled
// matrices straight into its native format.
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

  /// One cycle of hypre's PFMG, also on several ranks. Option X is passed to HYPRE_StructPFMGSetX.
  /// Needs MPI.
  Inverse<double> pfmg(const PeerMatrix<double> &matrix, const Options &options);

  /// Likewise with hypre's SMG.
  Inverse<double> smg(const PeerMatrix<double> &matrix, const Options &options);

  /// One cycle of Trilinos ML. The options are entries of its parameter list. Needs MPI.
  Inverse<double> trilinos_ml(const PeerMatrix<double> &matrix, const Options &options);

  /// One cycle of BoomerAMG. Option X is passed to HYPRE_BoomerAMGSetX. Needs MPI.
  Inverse<double> boomer_amg(const PeerMatrix<double> &matrix, const Options &options);

  /// One cycle of geometric multigrid, in two dimensions. Option: "single precision".
  Inverse<double> geometric_multigrid(const PeerMatrix<double> &matrix, const Options &options);

  /// MUMPS in nested dissection order. Options: "single precision" and "pivoting". Needs MPI.
  template <typename Number>
  Inverse<Number> mumps(const PeerMatrix<Number> &matrix, const Options &options);

  std::string mumps_version();

  /// CHOLMOD in nested dissection order. Option: "supernodal solves".
  Inverse<double> cholmod(const PeerMatrix<double> &matrix, const Options &options);

  std::string cholmod_version();

  /// Sine transforms along x and tridiagonal solves along y. Exact for constant coefficients.
  template <typename Number>
  Inverse<Number> sine_transform(const PeerMatrix<Number> &matrix, const Options &);
} // namespace mlqs::benchmark
