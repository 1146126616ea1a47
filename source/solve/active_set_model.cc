#include "solve/active_set_model.h"

#include "fem/distribute.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    constexpr unsigned int max_tilts = 6;

    /// Nearly minimises a convex function on (0, 1] whose derivative starts at -1.
    template <typename Derivative>
    double search_line(const Derivative &derivative)
    {
      // The derivative increases, so two of its values prove that the full step descends.
      const double at_end = derivative(1.);
      if (at_end <= 0 || at_end + derivative(0.5) < -0.4)
        return 1;

      constexpr unsigned int max_bisections = 60;
      double low = 0;
      double high = 1;
      double at_low = -1;
      for (unsigned int k = 0; k < max_bisections && (at_low < -0.05 || high > 1.1 * low); ++k)
      {
        const double middle = (low + high) / 2;
        if (const double value = derivative(middle); value > 0)
          high = middle;
        else
        {
          low = middle;
          at_low = value;
        }
      }
      return low;
    }
  } // namespace

  ActiveSetModel::ActiveSetModel(const DiscreteProblem &problem)
      : problem(problem)
      , points(problem.nodal_data().pointwise_control)
      , lines(points.n_points())
      , control_mass(problem.forward_system().stiffness.get_sparsity_pattern())
  {
    const ControlSystem matrices = problem.control_system(beta);
    Vector ones(matrices.load.size());
    measure = points.integrate(ones.begin(), [](double, const Bounds &) { return 1; });
    ones = 1;
    const double row_size = matrices.stiffness.frobenius_norm() / ones.l2_norm();
    beta_scale =
        matrices.observation_mass.matrix_norm_square(ones) * measure / (2 * row_size * row_size);
    nearly_floating = std::abs(matrices.stiffness.matrix_norm_square(ones)) < 1e-3 * row_size;
  }

  void ActiveSetModel::fix_control(double new_beta, const Vector &adjoint)
  {
    beta = new_beta;
    const ControlLaw law(beta, problem.sparsity_weight);
    points.for_each(
        [&](const auto &element)
        {
          for (unsigned int q = 0; q < element.weights.size(); ++q)
            lines[element.first_point + q] = {law(0, element.bounds(q)), 0};
        });
    assemble(adjoint);
  }

  void ActiveSetModel::take_tangents(double old_beta, double new_beta, const Vector &adjoint)
  {
    beta = new_beta;
    const ControlLaw law(old_beta, problem.sparsity_weight);
    const double ratio = old_beta / new_beta;
    points.for_each(
        [&](const auto &element)
        {
          const auto lambda = element.interpolate(adjoint.begin());
          for (unsigned int q = 0; q < lambda.size(); ++q)
          {
            const ControlLaw::Line line = law.tangent(lambda[q], element.bounds(q));
            lines[element.first_point + q] =
                line.slope > 0 ? ControlLaw::Line{ratio * line.offset, ratio * line.slope} : line;
          }
        });
    assemble(adjoint);
  }

  void
  ActiveSetModel::take_secants(double new_beta, const Vector &adjoint, const Vector &trial_adjoint)
  {
    beta = new_beta;
    const ControlLaw law(beta, problem.sparsity_weight);
    points.for_each(
        [&](const auto &element)
        {
          const auto lambda = element.interpolate(adjoint.begin());
          const auto trial = element.interpolate(trial_adjoint.begin());
          for (unsigned int q = 0; q < lambda.size(); ++q)
          {
            ControlLaw::Line &line = lines[element.first_point + q];
            line = law.secant(lambda[q], line(trial[q]), element.bounds(q));
          }
        });
    assemble(adjoint);
  }

  void ActiveSetModel::assemble(const Vector &adjoint)
  {
    control_mass = 0;
    load = problem.forward_system().load;
    double free_measure = 0;
    points.for_each(
        [&](const auto &element)
        {
          auto slopes = element.weights;
          auto offsets = element.weights;
          for (unsigned int q = 0; q < slopes.size(); ++q)
          {
            slopes[q] *= 2 * beta * lines[element.first_point + q].slope;
            offsets[q] *= lines[element.first_point + q].offset;
            free_measure += slopes[q];
          }
          if (!is_zero(slopes))
            distribute(local_mass(element.shapes, slopes), element.indices, control_mass);
          if (!is_zero(offsets))
            element.add_moments(offsets, load.begin());
        });
    share = free_measure / measure;
    if (share == 0 && (problem.nodal_data().floating || (nearly_floating && n_tilts < max_tilts)))
      tilt_all_lines(adjoint);
  }

  /// Without a slope anywhere, nothing would fix the constant in the adjoint. A slope that is small
  /// for the smoothest modes gives a long step to search along; it shrinks if needed again.
  void ActiveSetModel::tilt_all_lines(const Vector &adjoint)
  {
    n_tilts = std::min(n_tilts + 1, max_tilts);
    const double slope = 1 / (2 * std::max(beta, beta_scale) * std::pow(10, n_tilts));
    points.for_each(
        [&](const auto &element)
        {
          const auto lambda = element.interpolate(adjoint.begin());
          for (unsigned int q = 0; q < lambda.size(); ++q)
          {
            ControlLaw::Line &line = lines[element.first_point + q];
            line = {line.offset - slope * lambda[q], slope};
          }
        });
    assemble(adjoint);
    share = 0;
  }

  ControlSystem ActiveSetModel::system(const Vector &other_target, const Vector &other_load) const
  {
    const ControlSystem base = problem.control_system(beta);
    return {base.grid,    base.structure, base.stiffness, base.observation_mass,
            control_mass, beta,           other_target,   other_load};
  }

  ActiveSetModel::Assessment ActiveSetModel::assess(const Vector &adjoint,
                                                    const Vector &state_step,
                                                    const Vector &adjoint_step,
                                                    bool search) const
  {
    const ControlLaw law(beta, problem.sparsity_weight);
    double size = 0;
    double defect = 0;
    double change = 0;
    double curvature = system().observation_mass.matrix_norm_square(state_step);
    std::vector<bool> leaves_lines(lines.size());
    points.for_each(
        [&](const auto &element)
        {
          const auto lambda = element.interpolate(adjoint.begin());
          const auto step = element.interpolate(adjoint_step.begin());
          for (unsigned int q = 0; q < lambda.size(); ++q)
          {
            const ControlLaw::Line &line = lines[element.first_point + q];
            const double end = lambda[q] + step[q];
            const double foretold = line(end);
            const double actual = law.tangent(end, element.bounds(q))(end);
            const double weight = element.weights[q];
            size += weight * std::max(foretold * foretold, actual * actual);
            defect += weight * (actual - foretold) * (actual - foretold);
            change += weight * (line.slope * step[q]) * (line.slope * step[q]);
            curvature += weight * line.slope * step[q] * step[q];
            if (actual != foretold)
              leaves_lines[element.first_point] = true;
          }
        });

    const auto derivative = [&](double t)
    {
      double excess = 0;
      points.for_each(
          [&](const auto &element)
          {
            if (!leaves_lines[element.first_point])
              return;
            const auto lambda = element.interpolate(adjoint.begin());
            const auto step = element.interpolate(adjoint_step.begin());
            for (unsigned int q = 0; q < lambda.size(); ++q)
            {
              const double there = lambda[q] + t * step[q];
              excess += element.weights[q] * step[q] *
                        (law(there, element.bounds(q)) - lines[element.first_point + q](there));
            }
          });
      return t - 1 + excess / curvature;
    };
    const auto relative = [size](double square) { return size > 0 ? std::sqrt(square / size) : 0; };
    return {relative(defect), relative(change),
            search && curvature > 0 ? search_line(derivative) : 1};
  }
} // namespace mlqs::detail
