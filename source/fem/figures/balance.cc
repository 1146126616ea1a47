#include "fem/figures/balance.h"

#include "base/failures.h"
#include "fem/figures/flux.h"
#include "fem/terms/terms.h"

#include <bitset>

namespace mlqs::detail
{
  namespace
  {
    template <int dim>
    class HeatCounter
    {
    public:
      HeatCounter(const Case &problem, const Control<dim> &control, const SolvedStep<dim> &step)
          : problem(problem)
          , control(control)
          , step(step)
          , quadrature(control.assembler.quadrature)
          , mesh(quadrature.mesh)
          , time(step.given.time)
          , support(support_of_equation(problem))
          , stiffness(stiffness_form(problem))
          , load(load_form(problem))
          , capacity(capacity_form(problem))
          , rise(step.state_before.size())
      {
        std::transform(step.state_before.begin(), step.state_before.end(), step.state.begin(),
                       rise.begin(), [](double before, double now) { return now - before; });
      }

      Balance count() const
      {
        Balance balance = integrate_terms();
        std::map<std::size_t, double> reactions = find_reactions();
        add_points(balance, reactions);
        add_dirichlet_sides(reactions, balance);
        for (double *number : balance.numbers())
          *number = mesh.ranks.total(*number);
        return balance;
      }

    private:
      static constexpr unsigned int value = Integrand::value;

      /// The coefficient of one derivative of v in a form's matrix, applied to u. Only what is used
      /// is interpolated.
      class Applier
      {
      public:
        Applier(const Points &points, const Field &state)
            : points(points)
            , state(state)
        {
        }

        PointValues to_value(const std::array<PointValues, 4> &row) const
        {
          return row[value].is_zero() ? 0 : row[value] * points.interpolate(state);
        }

        PointValues to_gradient(const std::array<PointValues, 4> &row)
        {
          if (row[0].is_zero() && row[1].is_zero() && row[2].is_zero())
            return 0;
          if (!gradient)
            gradient = points.gradient(state);
          return dot({row[0], row[1], row[2]}, *gradient);
        }

      private:
        const Points &points;
        const Field &state;
        std::optional<PointVector> gradient;
      };

      Integrand equation_at(const Points &points) const
      {
        Integrand integrand;
        stiffness(points, integrand);
        load(points, integrand);
        return integrand;
      }

      PointValues control_at(const Points &points) const
      {
        return problem.is_control || step.given.solution.amplitudes
                   ? control.value_at(step.given, points)
                   : 0;
      }

      PointValues stored_at(const Points &points) const
      {
        if (rise.empty() || points.side)
          return 0;
        Integrand integrand;
        capacity(points, integrand);
        return (integrand.matrix[value][value] + integrand.load[value]) * points.interpolate(rise);
      }

      /// All but the Dirichlet sides of the box and what acts at points, on this rank.
      Balance integrate_terms() const
      {
        std::vector<Balance> rows(mesh.n_own_rows());
        quadrature.for_each_own_batch(
            support, time,
            [&](std::size_t number, const Index &, const Points &points)
            {
              const auto integral = [&points](const PointValues &density)
              { return density.is_zero() ? 0 : points.integral_as_assembled(density); };
              const Integrand equation = equation_at(points);
              Applier apply(points, step.state);
              const double given = integral(equation.load[value]),
                           by_value = -integral(apply.to_value(equation.matrix[value])),
                           by_gradient = -integral(apply.to_gradient(equation.matrix[value]));
              Balance &sums = rows[number];
              sums.control += integral(control_at(points));
              sums.storage -= integral(stored_at(points));
              if (points.side)
                sums.sides[*points.side] += given + by_value + by_gradient;
              else
              {
                sums.source += given;
                sums.reaction += by_value;
                sums.convection += by_gradient;
              }
            });
        Balance total;
        const std::vector<double *> sums = total.numbers();
        for (Balance &row : rows)
        {
          const std::vector<double *> terms = row.numbers();
          for (std::size_t k = 0; k < sums.size(); ++k)
            *sums[k] += *terms[k];
        }
        return total;
      }

      /// The residual at the own fixed nodes, by their places, without what acts at points.
      std::map<std::size_t, double> find_reactions() const
      {
        std::map<std::size_t, double> reactions;
        const Range own = mesh.places(mesh.own_planes);
        for (std::size_t place = own.begin; place < own.end; ++place)
          if (step.constraints.is_fixed(place))
            reactions.emplace_hint(reactions.end(), place, 0);
        if (!mesh.ranks.any(!reactions.empty()))
          return reactions;

        const bool is_lumped = problem.time && problem.time->lumping;
        const Form residual = [&](const Points &points, Integrand &result)
        {
          const Integrand equation = equation_at(points);
          Applier apply(points, step.state);
          for (unsigned int i = 0; i < result.load.size(); ++i)
            result.load[i] = apply.to_value(equation.matrix[i]) +
                             apply.to_gradient(equation.matrix[i]) - equation.load[i];
          result.load[value] += (is_lumped ? 0 : stored_at(points)) - control_at(points);
        };
        const Field moments = control.assembler.load(residual, support, time).moments;
        const Field masses =
            is_lumped ? control.assembler.load(capacity, {}, time).moments : Field();
        for (auto &[place, reaction] : reactions)
          reaction = moments[place] + (is_lumped ? masses[place] * rise[place] : 0);
        return reactions;
      }

      void add_points(Balance &balance, std::map<std::size_t, double> &reactions) const
      {
        std::vector<Coordinates> points;
        std::vector<std::pair<double *, double>> strengths;
        for (const PointSource &source : problem.equation.point_sources)
        {
          points.push_back(source.point);
          strengths.emplace_back(&balance.source, source.strength(source.point, time));
        }
        for (std::size_t k = 0; k < problem.control.points.size() && step.given.solution.amplitudes;
             ++k)
        {
          points.push_back(problem.control.points[k]);
          strengths.emplace_back(
              &balance.control,
              step.given.solution.amplitudes[problem.control.actuators.size() + k]);
        }
        const std::vector<Location> locations = locate(
            quadrature, points, [](std::size_t) { return std::pair(Origin(), "the point"); });
        for (std::size_t k = 0; k < points.size(); ++k)
        {
          const auto &[sum, strength] = strengths[k];
          *sum += mesh.ranks.rank() == 0 ? strength : 0;
          const auto shapes = shapes_at<dim>(locations[k].unit);
          for (unsigned int corner = 0; corner < shapes.size(); ++corner)
            if (const Index node = corner_of(locations[k].cell, corner);
                mesh.own_planes.contains(node[2]))
              if (const auto fixed = reactions.find(mesh.place(node)); fixed != reactions.end())
                fixed->second -= strength * shapes[corner];
        }
      }

      /// Times the quadrature weights. Zero if the diffusion vanishes or is undefined on the side
      /// itself.
      PointValues inflow_by_gradient(Points points) const
      try
      {
        points.from_inside = true;
        return points.weighted((natural_at(problem.boundary, points) - 1) *
                               dot(points.normal, flux_at(problem, points, step.state)));
      }
      catch (const InputError &)
      {
        return 0;
      }

      /// Where Dirichlet sides meet, each gets what the gradient says, and they share the rest.
      void add_dirichlet_sides(std::map<std::size_t, double> &reactions, Balance &balance) const
      {
        const auto sides_of = [this](std::size_t place)
        { return std::bitset<2 * std::size_t{dim}>(step.constraints.fixing_sides(place)); };
        const auto hand_out = [&](const Index &, const Points &points)
        {
          if (points.is_cut())
            return;
          const PointValues inflow = inflow_by_gradient(points);
          for (std::size_t i = 0; i < points.size; ++i)
            for (unsigned int corner = 0; corner < mesh.n_corners; ++corner)
              if (const std::size_t place = points.corner_places[corner] + points.cells[i];
                  sides_of(place).count() > 1 && reactions.count(place) > 0)
              {
                const double part = inflow[i] * shapes_at<dim>(points.unit[i])[corner];
                balance.sides[*points.side] += part;
                reactions[place] -= part;
              }
        };
        Support dirichlet{false};
        for (unsigned int side = 0; side < 2 * dim; ++side)
          dirichlet.sides[side] = !problem.boundary.natural_sides[side];
        quadrature.for_each_batch(dirichlet, time, mesh.layers, hand_out);

        for (const auto &[place, reaction] : reactions)
          for (unsigned int side = 0; side < 2 * dim; ++side)
            balance.sides[side] +=
                sides_of(place)[side] ? reaction / static_cast<double>(sides_of(place).count()) : 0;
      }

      const Case &problem;
      const Control<dim> &control;
      const SolvedStep<dim> &step;
      const Quadrature<dim> &quadrature;
      const Mesh<dim> &mesh;
      const double time;
      const Support support;
      const Form stiffness, load, capacity;
      /// Of u within the step.
      Field rise;
    };
  } // namespace

  template <int dim>
  Balance
  balance_of_heat(const Case &problem, const Control<dim> &control, const SolvedStep<dim> &step)
  {
    return HeatCounter<dim>(problem, control, step).count();
  }

  template Balance balance_of_heat(const Case &, const Control<2> &, const SolvedStep<2> &);
  template Balance balance_of_heat(const Case &, const Control<3> &, const SolvedStep<3> &);
} // namespace mlqs::detail
