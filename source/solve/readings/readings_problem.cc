#include "solve/readings/readings_problem.h"

#include <cmath>

namespace mlqs::detail
{
  Iterate ReadingsProblem::zero() const
  {
    return {std::vector<double>(g.n_readings()),
            std::vector<double>(space.n_values() + g.n_readings())};
  }

  std::vector<double> ReadingsProblem::response_to(const std::vector<double> &values) const
  {
    std::vector<double> result(space.n_values());
    for (std::size_t k = 0; k < n_steps; ++k)
      space.add_response(k, values.data() + space.values_of(k).begin,
                         result.data() + space.values_of(k).begin);
    return result;
  }

  ResidualNorms ReadingsProblem::linearize(const Iterate &iterate, const LinearLaw &law, double)
  {
    moments.resize(space.n_values());
    for (std::size_t k = 0; k < n_steps; ++k)
      space.linearize(k, iterate.adjoint.data() + space.values_of(k).begin, law,
                      moments.data() + space.values_of(k).begin);
    const std::vector<double> response = response_to(iterate.adjoint);
    // Offsets and slopes may cancel, as they do with sparsity.
    const double gross = norm(g.multiply(response.data()));
    add_multiple(moments.data(), 1, response.data(), moments.size());

    state_defect = g.multiply(moments.data());
    defect = g.data;
    for (std::size_t i = 0; i < defect.size(); ++i)
    {
      defect[i] -= state_defect[i] + iterate.adjoint[space.n_values() + i];
      state_defect[i] -= iterate.state[i];
    }
    // The sums of G have many terms of both signs.
    constexpr double rounding = 1e-14;
    const double size = std::max(norm(g.data), norm(iterate.state));
    return {norm(defect) > 0 ? norm(defect) / size : 0, rounding * std::max(gross / size, 1.)};
  }

  void ReadingsProblem::solve(const Request &request, Step &step)
  {
    // The factor loses digits as beta falls, and iterative refinement wins them back.
    constexpr unsigned int most_refinements = 10;
    const std::size_t m = g.n_readings();
    step.report = {};
    for (bool is_fresh = false; !step.report.converged && !is_fresh;)
    {
      is_fresh = !request.is_similar || !factor || step.report.iterations > 0;
      if (is_fresh)
      {
        Dense matrix = g.gram_matrix();
        for (std::size_t i = 0; i < m; ++i)
          matrix(i, i) += 1;
        factor.emplace(std::move(matrix));
      }
      step.adjoint.assign(space.n_values() + m, 0);
      step.state = state_defect;
      double *const change = &step.adjoint[space.n_values()];
      std::vector<double> residual = defect;
      double squared_size = 0;
      for (unsigned int count = 0; count < most_refinements && !step.report.converged; ++count)
      {
        std::vector<double> correction = residual;
        factor->solve(correction.data());
        const std::vector<double> values = g.multiply_transposed(correction.data());
        const std::vector<double> effect = g.multiply(response_to(values).data());
        add_multiple(step.adjoint.data(), 1, values.data(), values.size());
        add_multiple(change, 1, correction.data(), m);
        add_multiple(step.state.data(), 1, effect.data(), m);
        add_multiple(residual.data(), -1, effect.data(), m);
        add_multiple(residual.data(), -1, correction.data(), m);

        const double square = dot(space.ranks(), values, values);
        squared_size = std::max(squared_size, square);
        step.report.residual = square == 0 ? 0 : std::sqrt(square / squared_size);
        step.report.converged = step.report.residual <= request.tolerance;
        ++step.report.iterations;
      }
      step.curvature = dot(change, defect.data(), m);
    }
    if (!step.report.converged)
      step.report.diagnosis = "Beta is so small that round-off decides the control. Raise it.";
  }

  double ReadingsProblem::misfit_squared(const Iterate &iterate) const
  {
    std::vector<double> misfit = g.data;
    add_multiple(misfit.data(), -1, iterate.state.data(), misfit.size());
    return dot(Ranks::alone(), misfit, misfit);
  }

  double ReadingsProblem::norm(const std::vector<double> &state) const
  {
    return std::sqrt(dot(Ranks::alone(), state, state));
  }

  double ReadingsProblem::scale_of(const std::vector<double> &state) const
  {
    return std::max(norm(state), least_share_of_target * norm(g.data));
  }
} // namespace mlqs::detail
