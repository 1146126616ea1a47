#include "app/memory_of_features.h"

#include "base/text.h"
#include "solve/case_solver.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace mlqs::detail
{
  namespace
  {
    /// A formula at the centres of a coarse copy of the mesh.
    class Sampler
    {
    public:
      Sampler(const Case &problem, unsigned int most_cells)
          : mesh(problem.mesh)
      {
        for (unsigned int d = 0; d < 3; ++d)
          sides[d] = std::clamp(mesh.cells[d], 1U, most_cells);
      }

      /// Whether it is not zero, x fastest.
      std::vector<bool> support_of(const Formula &formula, double time = 0) const
      {
        std::vector<bool> support(sides[0] * sides[1] * sides[2]);
        for (std::size_t k = 0; k < support.size(); ++k)
          support[k] = formula.unchecked(point(k), time) != 0;
        return support;
      }

      double count_pieces(const Formula &domain) const
      {
        std::vector<bool> is_left = support_of(domain);
        double count = 0;
        std::vector<std::size_t> front;
        const auto reach = [&](std::size_t k)
        {
          if (is_left[k])
            front.push_back(k);
          is_left[k] = false;
        };
        for (std::size_t seed = 0; seed < is_left.size(); ++seed)
        {
          count += is_left[seed] ? 1 : 0;
          for (reach(seed); !front.empty();)
          {
            const std::size_t k = front.back();
            front.pop_back();
            for (std::size_t d = 0, stride = 1; d < 3; stride *= sides[d++])
            {
              if (k / stride % sides[d] > 0)
                reach(k - stride);
              if (k / stride % sides[d] + 1 < sides[d])
                reach(k + stride);
            }
          }
        }
        return count;
      }

    private:
      Coordinates point(std::size_t k) const
      {
        Coordinates p = mesh.lower_corner;
        for (std::size_t d = 0; d < 3; k /= sides[d++])
          p[d] += (mesh.upper_corner[d] - p[d]) * (static_cast<double>(k % sides[d]) + 0.5) /
                  static_cast<double>(sides[d]);
        if (const auto &map = mesh.mapping)
          return {(*map)[0].unchecked(p), (*map)[1].unchecked(p), (*map)[2].unchecked(p)};
        return p;
      }

      const Case::Mesh &mesh;
      std::array<std::size_t, 3> sides{};
    };

    double share_of_box(const Case &problem, const Formula &formula)
    {
      const std::vector<bool> support =
          Sampler(problem, problem.dimension == 2 ? 31 : 9)
              .support_of(formula, problem.time ? problem.time->end / 2 : 0);
      return static_cast<double>(std::count(support.begin(), support.end(), true)) /
             static_cast<double>(support.size());
    }

    bool any_varies_in_time(const std::vector<Formula> &formulas)
    {
      return std::any_of(formulas.begin(), formulas.end(), std::mem_fn(&Formula::depends_on_time));
    }

    /// How the readings of a case lie among its time steps.
    struct ReadingsInTime
    {
      explicit ReadingsInTime(const Case &problem)
      {
        if (!problem.time)
          return;
        std::set<double> read, bridged;
        std::set<std::pair<double, double>> lines;
        for (const Sensor &sensor : problem.objective.sensors)
        {
          const double place = sensor.time / problem.time->step_size();
          const bool is_between = std::abs(place - std::round(place)) > 1e-9;
          read.insert(is_between ? std::floor(place) : std::round(place));
          if (is_between)
          {
            ++n_between;
            read.insert(std::ceil(place));
            bridged.insert(std::ceil(place));
          }
          if (lines.size() < most_lines)
            lines.emplace(sensor.point[1], sensor.point[2]);
        }
        n_steps_read = static_cast<double>(read.size());
        n_steps_bridged = static_cast<double>(bridged.size());
        n_places = static_cast<double>(lines.size());
      }

      static constexpr std::size_t most_lines = 10'000;

      /// Readings between two steps, and the steps that they couple to the one before.
      double n_between = 0;
      double n_steps_bridged = 0;
      double n_steps_read = 0;
      /// That differ in y or z.
      double n_places = 0;
    };

    FeatureMemory
    memory_of_readings(const Case &problem, const ReadingsInTime &in_time, double share)
    {
      // The reading, its location, and its line of the log.
      constexpr double bytes_a_reading = 550;
      // The field's solver holds an entry between two steps in four lists, and sorts two.
      const double bytes_an_entry = problem.control.n_amplitudes() > 0 ? 30 : 180;
      const std::array<unsigned int, 3> &cells = problem.mesh.cells;
      const auto count = static_cast<double>(problem.objective.sensors.size());
      const double n_corners = std::exp2(problem.dimension);

      // A step with readings has a target, and lines of the observation's matrix, of its own.
      const double n_lines =
          std::min(n_corners / 2 *
                       std::min(in_time.n_places * in_time.n_steps_read, count + in_time.n_between),
                   (cells[1] + 1.) * (cells[2] + 1.) * in_time.n_steps_read);
      const double of_steps =
          sizeof(double) * (n_lines * std::pow(3, problem.dimension) * (cells[0] + 1.) +
                            in_time.n_steps_read * n_nodes(problem));
      const double of_entries = bytes_an_entry * n_corners * n_corners * in_time.n_between;
      return {bytes_a_reading * count + share * (of_steps + of_entries),
              std::to_string(problem.objective.sensors.size()) + " readings",
              std::string("use fewer rows of Objective/Sensor file") +
                  (of_entries > of_steps ? ", or times at the ends of steps" : "")};
    }

    /// Each reading's adjoint, up to its time and where the control acts.
    FeatureMemory memory_of_sensitivities(const Case &problem, double share)
    {
      if (!likely_in_space_of_readings(problem))
        return {};
      double n_adjoints = 0;
      for (const Sensor &sensor : problem.objective.sensors)
        n_adjoints += problem.time ? std::ceil(sensor.time / problem.time->step_size()) : 1;
      const double acted = any(problem.control.sides)
                               ? 1. / problem.mesh.cells[0]
                               : share_of_box(problem, problem.control.region);
      return {sizeof(double) * (problem.dimension == 3 ? share : 1) * n_adjoints * acted *
                  n_nodes(problem),
              "the adjoints of " + std::to_string(problem.objective.sensors.size()) + " readings",
              "use fewer readings, or a smaller Control/Region"};
    }

    /// The states that ResponseInTime finds for its reduced model, as a power law fitted to runs.
    double usual_basis_size(const Case &problem, bool operator_varies)
    {
      constexpr double for_one_actuator = 24, more_if_varying = 2.5, usual_steps = 1000;
      const auto n_actuators = static_cast<double>(problem.control.n_amplitudes());
      const double steps = n_steps(problem);
      const bool moves = operator_varies || any_varies_in_time(problem.control.actuators);
      const double size = for_one_actuator * std::pow(n_actuators, 0.6) *
                          std::pow(steps / usual_steps, 0.25) * (moves ? more_if_varying : 1);
      return std::min({std::max(size, 4 * n_actuators), std::max(200., 4 * n_actuators),
                       n_actuators * steps, n_nodes(problem)});
    }

    /// In numbers, with an index counted as one.
    double size_of_shapes(const Case &problem)
    {
      double size = 0;
      for (const Formula &shape : problem.control.actuators)
        size += 2 * n_nodes(problem) * share_of_box(problem, shape) *
                (any_varies_in_time(problem.control.actuators) ? n_steps(problem) : 1);
      return any(problem.control.sides) ? 0 : size;
    }

    FeatureMemory
    memory_of_actuators(const Case &problem, const ReadingsInTime &readings, double share)
    {
      const auto n = static_cast<double>(problem.control.n_amplitudes());
      const std::string cause = std::to_string(problem.control.n_amplitudes()) + " actuators";
      if (problem.control.is_given())
        return {sizeof(double) * (share * size_of_shapes(problem) + n * n_steps(problem)), cause,
                "use fewer actuators, or lower Mesh/Cells"};
      if (!problem.time)
      {
        // The Hessian, the identity, the pivot, and the products that make it.
        constexpr double n_dense_matrices = 6;
        return {sizeof(double) * (share * (size_of_shapes(problem) + n * n_nodes(problem)) +
                                  n_dense_matrices * n * n),
                cause, "use fewer actuators, or lower Mesh/Cells"};
      }

      const Case::Equation &equation = problem.equation;
      const bool all_vary = problem.boundary.natural_region.depends_on_time();
      const bool capacity_varies = all_vary || equation.capacity.depends_on_time();
      const bool stiffness_varies =
          all_vary || any_varies_in_time(equation.diffusion) ||
          any_varies_in_time({equation.convection[0], equation.convection[1],
                              equation.convection[2], equation.reaction, problem.boundary.robin});
      const bool varies = stiffness_varies || capacity_varies;
      const double steps = problem.time->steps, r = usual_basis_size(problem, varies);
      // Each matrix that differs is projected, and each operator gives a step's transition.
      const double n_projections =
          10 + steps * (stiffness_varies + capacity_varies + varies) + readings.n_steps_bridged +
          (all_vary || problem.objective.observation_weight.depends_on_time()
               ? steps
               : readings.n_steps_read);
      const double a_step =
          n * n + n * r * (varies || any_varies_in_time(problem.control.actuators) ? 2 : 1);
      return {sizeof(double) * (share * (size_of_shapes(problem) + r * n_nodes(problem)) +
                                n_projections * r * r + steps * a_step),
              cause + " in each step", "use fewer actuators, or lower Time/Steps"};
    }

    /// Bounds and actuators need a vector for the balance of each piece that nothing holds.
    FeatureMemory memory_of_pieces(const Case &problem, double share)
    {
      if (problem.time || !problem.is_control || !problem.mesh.is_cut() ||
          !problem.boundary.natural_sides[cut_side] || !problem.equation.reaction.is_zero() ||
          !problem.boundary.robin.is_zero() ||
          (problem.control.n_amplitudes() == 0 && !is_nonsmooth(problem)))
        return {};
      const double count =
          Sampler(problem, problem.dimension == 2 ? 255 : 47).count_pieces(problem.mesh.domain);
      return {share * sizeof(double) * count * n_nodes(problem),
              "about " + to_text(count) + " insulated pieces of the shape",
              "join the pieces, set Robin or Reaction, or lower Mesh/Cells"};
    }
  } // namespace

  std::vector<FeatureMemory> memory_of_features(const Case &problem, double share)
  {
    const ReadingsInTime readings(problem);
    return {memory_of_readings(problem, readings, share),
            memory_of_actuators(problem, readings, share), memory_of_pieces(problem, share),
            memory_of_sensitivities(problem, share)};
  }

  bool likely_in_space_of_readings(const Case &problem)
  {
    // Up to so many readings, that way is quicker than a V-cycle.
    constexpr std::size_t most_readings = 100;
    return has_few_readings(problem) && problem.control.n_amplitudes() == 0 &&
           (problem.time || problem.dimension == 3) &&
           problem.objective.sensors.size() <= most_readings;
  }

  double n_steps(const Case &problem)
  {
    return problem.time ? problem.time->steps : 1;
  }

  double n_nodes(const Case &problem)
  {
    const std::array<unsigned int, 3> &cells = problem.mesh.cells;
    return (cells[0] + 1.) * (cells[1] + 1.) * (cells[2] + 1.);
  }
} // namespace mlqs::detail
