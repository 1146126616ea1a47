#include "solve/readings/control_space.h"

#include "solve/actuators/amplitude_bounds.h"
#include "solve/newton/tangents.h"
#include "solve/state_solver.h"

#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    class FieldSpace : public ControlSpace
    {
    public:
      explicit FieldSpace(const SolveContext &context)
          : grid(context.discrete.grid())
          , gamma(context.problem.objective.sparsity_weight)
          , source(grid.n_nodes())
          , product(grid.n_nodes())
      {
        for (std::size_t k = 0; k < n_steps_of(context.problem); ++k)
        {
          steps.push_back(k == 0 || context.discrete.control_varies_in_time()
                              ? find_support(context.discrete.control_points(k + 1))
                              : steps.back());
          first_values.push_back(first_values.back() + steps[k].nodes->size());
          first_points.push_back(first_points.back() + steps[k].points->size());
        }
      }

      const Ranks &ranks() const override { return *grid.ranks; }
      std::size_t n_points() const override { return first_points.back(); }

      void restrict(std::size_t k, const double *adjoint, double *values) const override
      {
        for (const std::size_t node : *steps[k].nodes)
          *values++ = adjoint[node];
      }

      void add_load(std::size_t k, const double *moments, double *load) const override
      {
        for (const std::size_t node : *steps[k].nodes)
          load[node] += *moments++;
      }

      PointTotals
      visit(const double *values, const double *step, const PointKernel &kernel) const override
      {
        PointTotals totals;
        for (std::size_t k = 0; k < steps.size(); ++k)
        {
          const auto on_grid = [&](const double *all, std::vector<double> &field)
          { return all ? spread(k, all + first_values[k], field) : nullptr; };
          totals.add(steps[k].points->visit(first_points[k], on_grid(values, source),
                                            on_grid(step, product), kernel));
        }
        ranks().sum(totals.sums.data(), totals.sums.size());
        totals.largest = ranks().largest(totals.largest);
        return totals;
      }

      void
      linearize(std::size_t k, const double *values, const LinearLaw &law, double *moments) override
      {
        std::fill(product.begin(), product.end(), 0.);
        steps[k].slopes = steps[k].points->assemble(first_points[k], spread(k, values, source), law,
                                                    1, product.data());
        restrict(k, product.data(), moments);
      }

      void add_response(std::size_t k, const double *values, double *moments) const override
      {
        steps[k].slopes->vmult(product.data(), spread(k, values, source));
        for (const std::size_t node : *steps[k].nodes)
          *moments++ += product[node];
      }

      void record(std::size_t k,
                  const double *values,
                  const double *state,
                  std::vector<double> &adjoint,
                  double beta,
                  Recorder &recorder) const override
      {
        for (const std::size_t node : *steps[k].nodes)
          adjoint[node] = *values++;
        const auto sums =
            steps[k].points->visit(0, adjoint.data(), nullptr, control_integrals(beta, gamma)).sums;
        recorder.take(k + 1, {state, adjoint.data(), beta, nullptr},
                      {ranks().total(sums[0]), ranks().total(sums[1])});
      }

    private:
      struct Step
      {
        std::shared_ptr<const ControlPoints> points;
        std::shared_ptr<const std::vector<std::size_t>> nodes;
        /// The mass matrix, weighted by the slopes of the linear law.
        SharedMatrix slopes;
      };

      Step find_support(const std::shared_ptr<const ControlPoints> &points) const
      {
        const auto identity = [](const PointBatch &batch)
        {
          std::fill_n(batch.offsets, batch.size, 0.);
          std::fill_n(batch.slopes, batch.size, 1.);
        };
        const SharedMatrix mass = points->assemble(0, source.data(), identity, 1, product.data());
        const auto nodes = std::make_shared<std::vector<std::size_t>>();
        for (std::size_t node = 0; node < grid.n_nodes(); ++node)
          if (mass->diagonal(node) != 0)
            nodes->push_back(node);
        return {points, nodes, nullptr};
      }

      const double *spread(std::size_t k, const double *values, std::vector<double> &field) const
      {
        std::fill(field.begin(), field.end(), 0.);
        add_load(k, values, field.data());
        return field.data();
      }

      const Grid &grid;
      const double gamma;
      std::vector<Step> steps;
      std::vector<std::size_t> first_points{0};
      mutable std::vector<double> source, product;
    };

    class AmplitudeSpace : public ControlSpace
    {
    public:
      AmplitudeSpace(const SolveContext &context, const std::vector<DiscreteStep> &steps)
          : grid(context.discrete.grid())
          , steps(steps)
          , gamma(context.problem.objective.sparsity_weight)
          , n_actuators(context.problem.control.n_amplitudes())
          , bounds(context.problem)
          , weights(bounds.lower.size(), 1)
          , slopes(weights.size())
      {
        for (std::size_t k = 1; k <= steps.size(); ++k)
          first_values.push_back(k * n_actuators);
      }

      const Ranks &ranks() const override { return Ranks::alone(); }
      std::size_t n_points() const override { return n_values(); }

      void restrict(std::size_t k, const double *adjoint, double *values) const override
      {
        for (std::size_t j = 0; j < n_actuators; ++j)
          values[j] = dot(Ranks::alone(), (*steps[k].actuators)[j], adjoint);
        grid.ranks->sum(values, n_actuators);
      }

      void add_load(std::size_t k, const double *moments, double *load) const override
      {
        for (std::size_t j = 0; j < n_actuators; ++j)
          add_sparse(load, moments[j], (*steps[k].actuators)[j]);
      }

      PointTotals
      visit(const double *values, const double *step, const PointKernel &kernel) const override
      {
        std::vector<double> room(2 * n_values());
        return kernel({0, n_values(), weights.data(), bounds.lower.data(), bounds.upper.data(),
                       values, step, room.data(), &room[n_values()]});
      }

      void
      linearize(std::size_t k, const double *values, const LinearLaw &law, double *moments) override
      {
        const std::size_t first = first_values[k];
        law({first, n_actuators, weights.data(), &bounds.lower[first], &bounds.upper[first], values,
             nullptr, moments, &slopes[first]});
      }

      void add_response(std::size_t k, const double *values, double *moments) const override
      {
        for (std::size_t j = 0; j < n_actuators; ++j)
          moments[j] += slopes[first_values[k] + j] * values[j];
      }

      void record(std::size_t k,
                  const double *values,
                  const double *state,
                  std::vector<double> &adjoint,
                  double beta,
                  Recorder &recorder) const override
      {
        std::vector<double> amplitudes(n_actuators);
        ControlCost cost;
        for (std::size_t j = 0, index = first_values[k]; j < n_actuators; ++j, ++index)
        {
          amplitudes[j] =
              ControlLaw(beta, gamma)(values[j], bounds.lower[index], bounds.upper[index]);
          cost = {cost.square + amplitudes[j] * amplitudes[j],
                  cost.modulus + std::abs(amplitudes[j])};
        }
        recorder.take(k + 1, {state, adjoint.data(), beta, amplitudes.data()}, cost);
      }

    private:
      const Grid &grid;
      const std::vector<DiscreteStep> &steps;
      const double gamma;
      const std::size_t n_actuators;
      const AmplitudeBounds bounds;
      const std::vector<double> weights;
      std::vector<double> slopes;
    };
  } // namespace

  std::unique_ptr<ControlSpace> ControlSpace::create(const SolveContext &context,
                                                     const std::vector<DiscreteStep> &steps)
  {
    if (context.problem.control.n_amplitudes() > 0)
      return std::make_unique<AmplitudeSpace>(context, steps);
    return std::make_unique<FieldSpace>(context);
  }
} // namespace mlqs::detail
