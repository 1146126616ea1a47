#include "solve/actuators/amplitude_problem.h"

#include "base/text.h"
#include "grid/line_loop.h"

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/vector.h>

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    double dot(const Amplitudes &a, const Amplitudes &b)
    {
      return detail::dot(Ranks::alone(), a, b);
    }

    /// a + factor * b.
    Amplitudes sum(Amplitudes a, double factor, const Amplitudes &b)
    {
      add_multiple(a.data(), factor, b.data(), a.size());
      return a;
    }

    struct AsMatrix
    {
      std::function<Amplitudes(const dealii::Vector<double> &)> map;
      void vmult(dealii::Vector<double> &result, const dealii::Vector<double> &source) const
      {
        std::copy_n(map(source).begin(), result.size(), result.begin());
      }
    };
  } // namespace

  AmplitudeProblem::AmplitudeProblem(AmplitudeMisfit &misfit,
                                     const ExactMisfit *exact,
                                     const Amplitudes &lower,
                                     const Amplitudes &upper,
                                     double shift)
      : misfit(misfit)
      , exact(exact)
      , lower(lower)
      , upper(upper)
      , shift(shift)
      , weights(lower.size(), 1)
      , amplitudes(lower.size())
      , descent(misfit.descent_at_zero)
      , change(lower.size())
      , change_effect(lower.size())
  {
  }

  Iterate AmplitudeProblem::zero() const
  {
    return {Amplitudes(n_points()), Amplitudes(n_points() + misfit.balances.size())};
  }

  PointTotals AmplitudeProblem::visit(const double *adjoint,
                                      const double *step,
                                      const PointKernel &kernel) const
  {
    Amplitudes room(2 * n_points());
    return kernel({0, n_points(), weights.data(), lower.data(), upper.data(), adjoint, step,
                   room.data(), &room[n_points()]});
  }

  void AmplitudeProblem::update_descent(const Amplitudes &target)
  {
    // A small move along the last step needs no sweep through time, whose own error would be the
    // larger one.
    const Amplitudes move = sum(target, -1, amplitudes);
    const double length = norm(change) > 0 ? dot(move, change) / dot(change, change) : 0;
    if (!exact)
      descent = sum(misfit.descent_at_zero, -1, misfit.model.multiply(target));
    else if (norm(move) <= 1e-3 * norm(target) &&
             norm(sum(move, -length, change)) <= 1e-15 * norm(target))
      descent = sum(descent, -length, change_effect);
    else
      descent = exact->descent(target);
    amplitudes = target;
  }

  ResidualNorms
  AmplitudeProblem::linearize(const Iterate &iterate, const LinearLaw &law, double beta)
  {
    update_descent(iterate.state);
    law_defect.resize(n_points());
    slopes.resize(n_points());
    law({0, n_points(), weights.data(), lower.data(), upper.data(), iterate.adjoint.data(), nullptr,
         law_defect.data(), slopes.data()});
    adjoint_defect = sum(sum(descent, shift, amplitudes), -1, iterate.adjoint);

    // Every defect is measured by the change of the adjoint that it amounts to.
    const Amplitudes &diagonal = misfit.model.diagonal();
    const double stiffest = *std::max_element(diagonal.begin(), diagonal.end()) + 2 * beta;
    double square = 0;
    balance_defects.clear();
    for (const auto &[coefficients, needed] : misfit.balances)
    {
      const double multiplier = iterate.adjoint[n_points() + balance_defects.size()];
      adjoint_defect = sum(adjoint_defect, multiplier, coefficients);
      balance_defects.push_back(needed - dot(coefficients, amplitudes));
      square += std::pow(stiffest * balance_defects.back() / norm(coefficients), 2);
    }
    double effect_square = 0;
    for (std::size_t i = 0; i < n_points(); ++i)
    {
      const double stiffness = diagonal[i] + 2 * beta;
      law_defect[i] += slopes[i] * iterate.adjoint[i] - amplitudes[i];
      square +=
          std::pow(adjoint_defect[i], 2) + std::pow(law_defect[i] / (slopes[i] + 1 / stiffness), 2);
      effect_square += std::pow(stiffness * amplitudes[i], 2);
    }
    const double size = norm(misfit.descent_at_zero) + norm(descent) + std::sqrt(effect_square);
    return {square > 0 ? std::sqrt(square) / std::max(size, std::sqrt(square)) : 0, 1e-14};
  }

  void AmplitudeProblem::solve(const Request &request, Step &step)
  {
    // An active amplitude goes to where the law holds it. The others solve
    // (H - shift + 1 / slope) change = adjoint_defect + law_defect / slope.
    Amplitudes shifts(n_points());
    Amplitudes right_hand_side(n_points());
    for (std::size_t i = 0; i < n_points(); ++i)
    {
      const bool is_active = slopes[i] == 0;
      shifts[i] = is_active ? HUGE_VAL : std::max(1 / slopes[i] - shift, 0.);
      right_hand_side[i] = is_active ? 0 : adjoint_defect[i] + law_defect[i] / slopes[i];
      change[i] = is_active ? law_defect[i] : 0;
    }
    ReducedModel &model = misfit.model;
    model.factorize(shifts);
    change = sum(change, 1, model.solve(sum(right_hand_side, -1, model.multiply(change))));
    const std::vector<double> multipliers = restore_balances(change);

    step.report = {};
    step.report.converged = std::isfinite(norm(change));
    if (!step.report.converged)
    {
      step.report.residual = NAN;
      step.report.diagnosis = "The amplitudes are not finite. Raise Beta, or scale the data down.";
    }
    else if (exact)
      step.report = refine(right_hand_side, shifts, request.tolerance);
    else
      change_effect = model.multiply(change);

    const Amplitudes effect = sum(change_effect, -shift, change);
    step.state = change;
    step.adjoint = sum(adjoint_defect, -1, effect);
    for (std::size_t k = 0; k < multipliers.size(); ++k)
      step.adjoint = sum(step.adjoint, multipliers[k], misfit.balances[k].coefficients);
    step.curvature = dot(change, effect);
    for (std::size_t i = 0; i < n_points(); ++i)
    {
      // Both equations give the change of the adjoint. Where the law is steep, it would magnify the
      // round-off of the other one.
      if (slopes[i] * model.diagonal()[i] > 1)
        step.adjoint[i] = (change[i] - law_defect[i]) / slopes[i];
      step.curvature += slopes[i] * step.adjoint[i] * step.adjoint[i];
    }
    step.adjoint.insert(step.adjoint.end(), multipliers.begin(), multipliers.end());
  }

  /// Adds the response to the multipliers that make the step meet the balances, and returns them.
  std::vector<double> AmplitudeProblem::restore_balances(Amplitudes &step) const
  {
    const std::size_t n = misfit.balances.size();
    std::vector<Amplitudes> responses;
    std::vector<double> multipliers(n);
    Dense schur(n, n);
    for (std::size_t j = 0; j < n; ++j)
    {
      responses.push_back(misfit.model.solve(misfit.balances[j].coefficients));
      multipliers[j] = balance_defects[j] - dot(misfit.balances[j].coefficients, step);
      for (std::size_t i = 0; i < n; ++i)
        schur(i, j) = dot(misfit.balances[i].coefficients, responses[j]);
    }
    Cholesky(schur).solve(multipliers.data());
    for (std::size_t j = 0; j < n; ++j)
      step = sum(step, multipliers[j], responses[j]);
    return multipliers;
  }

  /// Conjugate gradients on the true H, from the model's step and with the model as preconditioner.
  /// H times the step is summed from the products with the directions, which saves two sweeps.
  SolveReport AmplitudeProblem::refine(const Amplitudes &right_hand_side,
                                       const Amplitudes &shifts,
                                       double tolerance)
  {
    const auto complete = [&](Amplitudes effect, const Amplitudes &source)
    {
      for (std::size_t i = 0; i < n_points(); ++i)
        effect[i] = std::isinf(shifts[i]) ? 0 : effect[i] + shifts[i] * source[i];
      return effect;
    };
    using Vector = dealii::Vector<double>;
    const auto preconditioned = [&](const Vector &residual) {
      return misfit.model.solve({residual.begin(), residual.end()});
    };
    change_effect = exact->multiply(change);
    const auto find_residual = [&]
    {
      const Amplitudes values = sum(right_hand_side, -1, complete(change_effect, change));
      return Vector(values.begin(), values.end());
    };

    Amplitudes direction, effect;
    const auto product = [&](const Vector &source)
    {
      direction.assign(source.begin(), source.end());
      return complete(effect = exact->multiply(direction), direction);
    };
    SolveReport report;
    Vector correction(n_points()), taken(n_points());
    const auto follow = [&](unsigned int iteration, double, const Vector &iterate)
    {
      if (iteration > 0)
      {
        taken.sadd(-1, iterate);
        const double length =
            detail::dot(taken.data(), direction.data(), n_points()) / dot(direction, direction);
        change = sum(change, length, direction);
        change_effect = sum(change_effect, length, effect);
        taken = iterate;
      }
      const double error = norm(preconditioned(find_residual()));
      report.iterations = iteration + 1;
      report.residual = error == 0 ? 0 : error / norm(change);
      report.converged = report.residual <= tolerance;
      return report.residual > tolerance && report.iterations < exact->max_iterations
                 ? dealii::SolverControl::iterate
                 : dealii::SolverControl::success;
    };

    // The solver stops once all its listeners agree, and this one always does.
    dealii::IterationNumberControl control(0, HUGE_VAL);
    dealii::PrimitiveVectorMemory<Vector> memory;
    dealii::SolverCG<Vector> solver(control, memory);
    solver.connect(follow);
    solver.solve(AsMatrix{product}, correction, find_residual(), AsMatrix{preconditioned});
    if (!report.converged)
      report.diagnosis = "The error of the amplitudes is " + to_text(report.residual, 2) +
                         " after " + std::to_string(report.iterations) +
                         " iterations. Raise Beta or 'Maximum iterations'.";
    return report;
  }

  double AmplitudeProblem::misfit_squared(const Iterate &iterate) const
  {
    const Amplitudes &q = iterate.state;
    return misfit.at_zero - 2 * dot(misfit.descent_at_zero, q) + dot(q, misfit.model.multiply(q));
  }

  double AmplitudeProblem::norm(const std::vector<double> &state) const
  {
    return std::sqrt(dot(state, state));
  }

  double AmplitudeProblem::scale_of(const std::vector<double> &state) const
  {
    // A balance can hold all amplitudes at zero, and does so only up to round-off.
    return std::max(norm(state), 1e-6 * anchoring_slope(0) * norm(misfit.descent_at_zero));
  }

  double AmplitudeProblem::anchoring_slope(double beta) const
  {
    const Amplitudes &diagonal = misfit.model.diagonal();
    return misfit.balances.empty()
               ? 0
               : 1 / (2 * beta + *std::max_element(diagonal.begin(), diagonal.end()));
  }
} // namespace mlqs::detail
