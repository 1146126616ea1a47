#pragma once

#include "solve/actuators/dense.h"

#include <memory>

namespace mlqs::detail
{
  /// Those of all actuators, step after step.
  using Amplitudes = std::vector<double>;

  /**
   * The Hessian H of the misfit as a function of the amplitudes q, in the form of a small system:
   *
   *     x_k = A_k x_{k-1} + B_k q_k,    q^T H q = sum of x_k^T Q_k x_k + 2 x_k^T S_k x_{k-1}
   *
   * Products and solves with H then take time linear in the number of steps. A steady problem is
   * one stage with B = I and Q = H.
   */
  class ReducedModel
  {
  public:
    struct Stage
    {
      /// A and S are null in the first stage, and S wherever it is zero.
      std::shared_ptr<const Dense> a;
      std::shared_ptr<const Dense> b;
      std::shared_ptr<const Dense> q;
      std::shared_ptr<const Dense> s;
    };

    explicit ReducedModel(std::vector<Stage> stages);

    std::size_t size() const { return stages.size() * n_inputs; }
    const Amplitudes &diagonal() const { return hessian_diagonal; }

    Amplitudes multiply(const Amplitudes &source) const;

    /// Factorises H + diag(shifts) by Riccati's recursion. An infinite shift takes that row and
    /// column out.
    void factorize(const Amplitudes &shifts);

    /// The result is zero where the shift is infinite.
    Amplitudes solve(Amplitudes right_hand_side) const;

    /// The amplitudes that have the least effect for their size.
    struct WeakestMode
    {
      /// Each amplitude in units of its own effect. The squares add up to one.
      Amplitudes shares;
      /// The smallest eigenvalue of H in these units.
      double relative_eigenvalue;
      /// A bound from below on the smallest eigenvalue of H itself.
      double eigenvalue;
    };

    /// Replaces the factor.
    WeakestMode weakest_mode();

  private:
    /// The optimal amplitudes of a stage are pivot^-1 (right-hand side) - gain x_{k-1}.
    struct Elimination
    {
      Cholesky pivot;
      Dense gain;
    };

    std::vector<Stage> stages;
    std::size_t n_inputs;
    std::size_t n_states;
    Amplitudes hessian_diagonal;
    std::vector<Elimination> eliminations;
    std::vector<bool> is_left_out;
  };
} // namespace mlqs::detail
