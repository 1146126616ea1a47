#include "stack/time/time_cycle.h"

#include <mlqs/exceptions.h>

#include "grid/work_vector.h"
#include "stack/time/joined_steps.h"
#include "stack/v_cycle.h"

#include <algorithm>

namespace mlqs::detail
{
  namespace
  {
    /// A thread sweeps over at least this many steps: between threads, the smoother is Jacobi's.
    constexpr std::size_t steps_worth_a_thread = 2;

    /// With one step a rank, a sweep is a Jacobi step, which smooths only if it is damped.
    constexpr double jacobi_damping = 0.6;

    /// A part runs ahead through one step in this many, up to a limit. Short parts occur on coarse
    /// levels, where their ends matter little.
    constexpr std::size_t steps_a_lead_step = 8;
    constexpr std::size_t most_lead_steps = 2;

    /// Adds to the u and the mu of each node these multiples of the term's.
    MLQS_SIMD_CLONES void
    add_by_field(double *sum, std::array<double, 2> factors, const double *term, std::size_t size)
    {
#pragma omp simd
      for (std::size_t i = 0; i < size; i += 2)
      {
        sum[i] += factors[0] * term[i];
        sum[i + 1] += factors[1] * term[i + 1];
      }
    }

    /// u belongs to the end of a step, and is linear in between. The sweep backwards finds mu from
    /// u, so a constant will do for it. `before` may be null for zero.
    MLQS_SIMD_CLONES void interpolate(
        const double *before, const double *here, double *first, double *second, std::size_t size)
    {
      const double share_before = before ? 0.5 : 0;
      before = before ? before : here;
#pragma omp simd
      for (std::size_t i = 0; i < size; i += 2)
      {
        first[i] += 0.5 * here[i] + share_before * before[i];
        first[i + 1] += here[i + 1];
        second[i] += here[i];
        second[i + 1] += here[i + 1];
      }
    }

    class TimeLevel
    {
    public:
      /// The finest level works in the caller's vectors.
      TimeLevel(std::shared_ptr<const BalancedOperator> matrix,
                const TimeCycleSettings &settings,
                unsigned int level)
          : system(std::move(matrix))
          , own(system->matrices.own_steps)
          , size(system->step_size())
          , is_finest(level == 0)
          , ranks_split_pairs(system->matrices.step_ranks->any(holds_half_a_pair()))
          , n_smoothing_steps(settings.n_smoothing_steps)
          , n_parts(
                std::clamp<std::size_t>(own.size() / steps_worth_a_thread, 1, settings.n_threads))
          , halo(system->matrices.step_ranks->connect(
                own, system->matrices.n_steps, size * sizeof(double)))
          , vectors(level == 0 ? 0 : 2 * system->size())
          , spare_steps(4 * n_parts * size)
          , b(vectors.data())
          , x(vectors.data() + (level == 0 ? 0 : system->size()))
      {
        invert_steps(settings, level);
        const std::size_t n_steps = system->matrices.n_steps;
        if (n_steps > 1 && n_steps < 2 * system->matrices.step_ranks->size())
          damping = jacobi_damping;
        else if (n_steps > 1)
          damping = settings.damping;
        solves_steps = settings.trusts_inverses && damping == 1 && n_smoothing_steps == 1;
        const std::size_t n_all_parts = system->matrices.step_ranks->size() * settings.n_threads;
        n_lead_steps = n_all_parts > 1
                           ? std::min(n_steps / n_all_parts / steps_a_lead_step, most_lead_steps)
                           : 0;
      }

      void smooth_before()
      {
        for (unsigned int round = 0; round < n_smoothing_steps; ++round)
          sweep(true, round == 0);
      }

      void smooth_after()
      {
        for (unsigned int round = 0; round < n_smoothing_steps; ++round)
          sweep(false, false);
      }

      void solve_coarsest() { smooth_before(); }

      /// The state equations of a pair of steps are added. The adjoint equations, which the sweep
      /// forwards leaves unmet, are weighted as u is interpolated: half of a pair's first step goes
      /// to the pair before.
      void restrict_residual(TimeLevel &coarser)
      {
        // The first step may be the second of a pair that the rank before holds.
        copy_neighbours();
        if (own.begin % 2 == 1 && !own.empty())
          defect(0, work(0));
        if (ranks_split_pairs)
          halo->exchange(work(0), work(0), coarser.before_part(0), coarser.after_part(0));

        double *const sums = coarser.vectors.data();
        const auto pairs_of = [&](std::size_t part) {
          return Range{0, coarser.own.size()}.part(part, n_parts);
        };
        run_tasks(n_parts,
                  [&](unsigned int part)
                  {
                    const Range pairs = pairs_of(part);
                    std::fill_n(spill(part), coarser.own.empty() ? 0 : size, 0.);
                    for (std::size_t j = pairs.begin; j < pairs.end; ++j)
                      restrict_pair(2 * (coarser.own.begin + j) - own.begin, sums + j * size,
                                    j > pairs.begin ? sums + (j - 1) * size : spill(part),
                                    work(part));
                  });
        for (std::size_t part = 1; part < n_parts; ++part)
          add_multiple(sums + (pairs_of(part).begin - 1) * size, 1, spill(part), size);
        if (holds_half_a_pair())
          add_multiple(sums + (coarser.own.size() - 1) * size, 1, coarser.after_part(0), size);
        coarser.halo->exchange(spill(0), spill(0), coarser.before_part(0), coarser.after_part(0));
        if (!coarser.own.empty() && coarser.own.end < coarser.system->matrices.n_steps)
          add_multiple(sums + (coarser.own.size() - 1) * size, 1, coarser.after_part(0), size);
      }

      void add_correction(TimeLevel &coarser)
      {
        coarser.copy_neighbours();
        double *const for_rank_after = work(0);
        std::fill_n(for_rank_after, holds_half_a_pair() ? size : 0, 0.0);
        for_each_part({0, coarser.own.size()}, n_parts,
                      [&](Range joined)
                      {
                        for (std::size_t j = joined.begin; j < joined.end; ++j)
                        {
                          const std::size_t index = coarser.own.begin + j;
                          const std::size_t k = 2 * index - own.begin;
                          const double *const here = coarser.step(j);
                          if (2 * index + 1 == system->matrices.n_steps)
                          {
                            add_multiple(step(k), 1, here, size);
                            continue;
                          }
                          const double *const before = index == 0 ? nullptr
                                                       : j > 0    ? coarser.step(j - 1)
                                                                  : coarser.before_part(0);
                          interpolate(before, here, step(k),
                                      k + 1 < own.size() ? step(k + 1) : for_rank_after, size);
                        }
                      });
        if (ranks_split_pairs)
          halo->exchange(for_rank_after, for_rank_after, before_part(0), after_part(0));
        if (own.begin % 2 == 1 && !own.empty())
          add_multiple(step(0), 1, before_part(0), size);
      }

      const std::shared_ptr<const BalancedOperator> system;
      unsigned int max_order = 0;
      std::size_t bytes = 0;

      void work_on(const double *source, double *result)
      {
        b = source;
        x = result;
      }

    private:
      double *step(std::size_t k) const { return x + k * size; }

      /// Each thread's copies of the steps around its part, and its space for two more.
      double *before_part(std::size_t part) { return spare_steps.data() + 4 * part * size; }
      double *after_part(std::size_t part) { return before_part(part) + size; }
      double *work(std::size_t part) { return before_part(part) + 2 * size; }

      double *spill(std::size_t part) { return before_part(part) + 3 * size; }

      Range steps_of(std::size_t part) const { return Range{0, own.size()}.part(part, n_parts); }
      bool holds_half_a_pair() const
      {
        return !own.empty() && own.end % 2 == 1 && own.end < system->matrices.n_steps;
      }

      void invert_steps(const TimeCycleSettings &settings, unsigned int level)
      {
        std::vector<std::size_t> distinct;
        for (std::size_t k = 0; k < own.size(); ++k)
        {
          const auto equals = [&](std::size_t other)
          {
            const StepMatrices &a = system->diagonal_block(k);
            const StepMatrices &c = system->diagonal_block(other);
            return a.stiffness == c.stiffness && a.observation_mass == c.observation_mass &&
                   a.control_mass == c.control_mass;
          };
          inverse_of_step.push_back(std::find_if(distinct.begin(), distinct.end(), equals) -
                                    distinct.begin());
          if (inverse_of_step.back() == distinct.size())
            distinct.push_back(k);
        }

        inverses.resize(distinct.size());
        std::string failure;
        try
        {
          for_each_part({0, distinct.size()}, settings.n_threads,
                        [&](Range part)
                        {
                          for (std::size_t i = part.begin; i < part.end; ++i)
                            inverses[i] =
                                settings.invert_step(system->diagonal_block(distinct[i]), level);
                        });
        }
        catch (const SingularPivot &error)
        {
          failure = error.what();
        }
        for (const std::string &of_rank : system->matrices.step_ranks->gather(failure))
          if (!of_rank.empty())
            throw SingularPivot(of_rank);
        for (const ApproximateInverse &inverse : inverses)
        {
          max_order = std::max(max_order, inverse.max_order);
          bytes += inverse.bytes;
        }
      }

      /// Fetches the steps around this rank's.
      void copy_neighbours()
      {
        halo->exchange(x, step(own.empty() ? 0 : own.size() - 1), before_part(0),
                       after_part(n_parts - 1));
      }

      /// Whether the sweep forwards had to guess the step before this one.
      bool starts_a_part(std::size_t k) const
      {
        for (std::size_t part = 0; part < n_parts; ++part)
          if (k == steps_of(part).begin)
            return own.begin + k > 0;
        return false;
      }

      /// Of an own step, after the sweep forwards and copy_neighbours().
      void defect(std::size_t k, double *result)
      {
        const double *const after = k + 1 < own.size() ? step(k + 1) : after_part(n_parts - 1);
        // The sweep has met all of the equations but the part of the step after, which was zero.
        if (solves_steps && !starts_a_part(k))
          system->step_defect(k, nullptr, nullptr, nullptr, after, n_parts == 1, result);
        else
          system->step_defect(k, b + k * size, k > 0 ? step(k - 1) : before_part(0), step(k), after,
                              n_parts == 1, result);
      }

      void restrict_pair(std::size_t first, double *sum, double *sum_before, double *space)
      {
        defect(first, sum);
        if (own.begin + first + 1 == system->matrices.n_steps)
          return;
        add_by_field(sum_before, {0, 0.5}, sum, size);
        add_by_field(sum, {0, -0.5}, sum, size);
        if (first + 1 == own.size())
          return;
        defect(first + 1, space);
        add_multiple(sum, 1, space, size);
      }

      /// Gauss-Seidel within each thread's part, and Jacobi between the parts and the ranks. So
      /// that the next part does not start blind, each first runs through its last few steps.
      void sweep(bool forwards, bool from_zero)
      {
        if (!from_zero)
          copy_ends_of_parts();
        if (n_lead_steps > 0)
        {
          run_tasks(n_parts,
                    [&](unsigned int part)
                    {
                      const Range steps = steps_of(part);
                      const std::size_t count = std::min(n_lead_steps, steps.size());
                      if (forwards && own.begin + steps.end < system->matrices.n_steps)
                        relax(part, {steps.end - count, steps.end}, true, from_zero, false);
                      if (!forwards && own.begin + steps.begin > 0)
                        relax(part, {steps.begin, steps.begin + count}, false, false, false);
                    });
          copy_ends_of_parts();
        }
        run_tasks(n_parts, [&](unsigned int part)
                  { relax(part, steps_of(part), forwards, from_zero, n_lead_steps > 0); });
      }

      void copy_ends_of_parts()
      {
        copy_neighbours();
        for (std::size_t part = 1; part < n_parts; ++part)
        {
          std::copy_n(step(steps_of(part).begin - 1), size, before_part(part));
          std::copy_n(step(steps_of(part).begin), size, after_part(part - 1));
        }
      }

      /// Solves some steps of a part in turn. From zero it goes forwards, and knows the step before
      /// the first only if it `has_lead`.
      void relax(std::size_t part, Range steps, bool forwards, bool from_zero, bool has_lead)
      {
        const Range whole = steps_of(part);
        for (std::size_t count = 0; count < steps.size(); ++count)
        {
          const std::size_t k = forwards ? steps.begin + count : steps.end - 1 - count;
          const double *const before = k > whole.begin ? step(k - 1) : before_part(part);
          const double *const after = k + 1 < whole.end ? step(k + 1) : after_part(part);
          const LinearMap &solve = inverses[inverse_of_step[k]].apply;
          if (from_zero || (solves_steps && !is_finest))
          {
            const bool knows_before = !from_zero || count > 0 || has_lead;
            system->step_defect(k, b + k * size, knows_before ? before : nullptr, nullptr,
                                from_zero ? nullptr : after, n_parts == 1, step(k));
            solve(step(k), step(k));
            if (damping != 1)
              add_multiple(step(k), damping - 1, step(k), size);
            continue;
          }
          system->step_defect(k, b + k * size, before, step(k), after, n_parts == 1, work(part));
          solve(work(part), work(part));
          add_multiple(step(k), damping, work(part), size);
        }
      }

      const Range own;
      const std::size_t size;
      const bool is_finest;
      const bool ranks_split_pairs;
      const unsigned int n_smoothing_steps;
      const unsigned int n_parts;
      const std::unique_ptr<Halo> halo;
      WorkVector vectors;
      WorkVector spare_steps;
      const double *b;
      double *x;
      double damping = 1;
      bool solves_steps = false;
      std::size_t n_lead_steps;
      std::vector<ApproximateInverse> inverses;
      std::vector<std::size_t> inverse_of_step;
    };
  } // namespace

  ApproximateInverse make_time_cycle(const std::shared_ptr<const BalancedOperator> &system,
                                     const TimeCycleSettings &settings)
  {
    std::vector<std::shared_ptr<TimeLevel>> levels{
        std::make_shared<TimeLevel>(system, settings, 0)};
    while (levels.back()->system->matrices.n_steps > 1)
      levels.push_back(std::make_shared<TimeLevel>(
          std::make_shared<BalancedOperator>(join_steps(levels.back()->system->matrices), system->s,
                                             system->n_threads),
          settings, levels.size()));

    ApproximateInverse cycle;
    cycle.apply = [levels](const double *source, double *result)
    {
      levels[0]->work_on(source, result);
      v_cycle(levels);
    };
    for (const auto &level : levels)
    {
      cycle.max_order = std::max(cycle.max_order, level->max_order);
      cycle.bytes += level->bytes;
    }
    return cycle;
  }
} // namespace mlqs::detail
