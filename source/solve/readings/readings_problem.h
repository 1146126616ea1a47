#pragma once

#include "solve/readings/sensitivities.h"

namespace mlqs::detail
{
  /**
   * The optimality system in one multiplier y for each reading, which is its scaled misfit:
   *
   *     y = data - G moments(f),    f = law(G^T y)
   *
   * A step solves with G S G^T + I, which is dense and positive definite at any beta. The "state"
   * of an Iterate is G moments. Its "adjoint" is G^T y, and y follows it.
   */
  class ReadingsProblem : public NewtonProblem
  {
  public:
    ReadingsProblem(const Sensitivities &g, ControlSpace &space, std::size_t n_steps)
        : g(g)
        , space(space)
        , n_steps(n_steps)
    {
    }

    Iterate zero() const override;
    std::size_t n_points() const override { return space.n_points(); }
    PointTotals
    visit(const double *adjoint, const double *step, const PointKernel &kernel) const override
    {
      return space.visit(adjoint, step, kernel);
    }
    ResidualNorms linearize(const Iterate &iterate, const LinearLaw &law, double beta) override;
    void solve(const Request &request, Step &step) override;
    double misfit_squared(const Iterate &iterate) const override;
    double norm(const std::vector<double> &state) const override;
    double scale_of(const std::vector<double> &state) const override;
    double anchoring_slope(double) const override { return 0; }

    /// Those of the control at the last linearisation.
    std::vector<double> moments;

  private:
    std::vector<double> response_to(const std::vector<double> &values) const;

    const Sensitivities &g;
    ControlSpace &space;
    const std::size_t n_steps;
    /// What is missing in the equation for y, and in the state.
    std::vector<double> defect;
    std::vector<double> state_defect;
    std::optional<Cholesky> factor;
  };
} // namespace mlqs::detail
