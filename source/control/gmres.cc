#include "control/gmres.h"

#include "grid/work_vector.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {

    /// A search direction, and its product with the matrix. The products are orthogonal.
    struct Direction
    {
      WorkVector vector;
      WorkVector image;
      double image_squared = 0;
    };

    /// The newest direction, less `shares` of the older ones, is followed for `length`.
    struct Move
    {
      std::vector<double> shares;
      double length = 0;
    };

    /// Fills in the newest image. The length is not finite if that adds nothing to the others.
    Move
    plan_move(const BalancedSystem &system, std::vector<Direction> &basis, const double *residual)
    {
      const std::size_t n = system.line_size();
      const std::size_t n_older = basis.size() - 1;
      Direction &newest = basis.back();
      system.matrix.look_at(newest.vector.data());
      const std::valarray<double> products =
          system.lines().sum(basis.size() + 1,
                             [&](std::size_t j, std::valarray<double> &sums)
                             {
                               double *const image = newest.image.data() + j * n;
                               system.matrix.multiply_line(j, image);
                               for (std::size_t k = 0; k < basis.size(); ++k)
                                 sums[k] += dot(image, basis[k].image.data() + j * n, n);
                               sums[basis.size()] += dot(image, residual + j * n, n);
                             });

      Move move;
      double new_part = products[n_older];
      for (std::size_t k = 0; k < n_older; ++k)
      {
        move.shares.push_back(products[k] / basis[k].image_squared);
        new_part -= move.shares[k] * products[k];
      }
      move.length = new_part > 1e-14 * products[n_older] ? products[basis.size()] / new_part : NAN;
      return move;
    }

    Step make_move(const BalancedSystem &system,
                   std::vector<Direction> &basis,
                   const Move &move,
                   bool is_from_residual,
                   double *solution,
                   double *residual)
    {
      const std::size_t n = system.line_size();
      const std::valarray<double> squares = system.lines().sum(
          10,
          [&](std::size_t j, std::valarray<double> &sums)
          {
            double *const vector = basis.back().vector.data() + j * n;
            double *const image = basis.back().image.data() + j * n;
            const PerField proposed = system.field_squares(vector);
            for (std::size_t k = 0; k < move.shares.size(); ++k)
            {
              add_multiple(vector, -move.shares[k], basis[k].vector.data() + j * n, n);
              add_multiple(image, -move.shares[k], basis[k].image.data() + j * n, n);
            }
            add_multiple(solution + j * n, move.length, vector, n);
            add_multiple(residual + j * n, -move.length, image, n);

            const PerField of_vector = system.field_squares(vector);
            const auto moments = system.field_moments(solution + j * n);
            sums += {dot(image, image, n), dot(residual + j * n, residual + j * n, n),
                     of_vector[0],         of_vector[1],
                     proposed[0],          proposed[1],
                     moments[0],           moments[1],
                     moments[2],           moments[3]};
          });

      basis.back().image_squared = squares[0];
      const std::valarray<double> norms = std::sqrt(squares);
      const double relative = norms[1] / system.right_hand_side_norm();
      const double length = std::abs(move.length);
      // Heavy rows may cut the move short. What the preconditioner proposed still shows the error.
      const auto update = [&](std::size_t field)
      { return std::max(length * norms[2 + field], is_from_residual ? norms[4 + field] : 0); };
      return {relative, relative, {update(0), update(1)}, FieldSizes::from(&squares[6])};
    }
  } // namespace

  Verdict gmres_cycle(const BalancedSystem &system,
                      const LinearMap &preconditioner,
                      std::size_t max_directions,
                      StoppingRule &rule,
                      double *solution,
                      double *residual)
  {
    const std::size_t size = system.size();

    std::vector<Direction> basis;
    const double initial = rule.history().back();
    rule.start_cycle(initial);

    for (bool stalled = false; basis.size() < max_directions;)
    {
      // A residual that has hardly changed would give the same direction again.
      const double *const source = stalled ? basis.back().image.data() : residual;
      basis.push_back({WorkVector(size), WorkVector(size)});
      preconditioner(source, basis.back().vector.data());

      const Move move = plan_move(system, basis, residual);
      if (!std::isfinite(move.length))
        return basis.size() > 1 ? Verdict::restart : Verdict::broken;

      const double before = rule.history().back();
      const Step step = make_move(system, basis, move, !stalled, solution, residual);
      if (const Verdict verdict = rule.judge(step); verdict != Verdict::proceed)
        return verdict;
      // What is left is round-off along the older images, which no new direction removes.
      if (step.residual < 1e-14 * initial)
        break;
      stalled = step.residual > 0.9 * before;
    }
    return Verdict::restart;
  }
} // namespace mlqs::detail
