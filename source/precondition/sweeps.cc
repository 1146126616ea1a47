#include "precondition/sweeps.h"

#include "grid/work_vector.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace mlqs::detail
{
  namespace
  {
    /// What the two sweeps need of one step.
    struct SweptStep
    {
      LinearMap solve_state;
      LinearMap solve_adjoint;
      SharedMatrix observation_mass;
      SharedMatrix capacity_before;
    };

    /// Inverts A + shift M or its transpose, once for all steps that have the same.
    class ShiftedInverses
    {
    public:
      ShiftedInverses(const Inverter &invert, double shift)
          : invert(invert)
          , shift(shift)
      {
      }

      LinearMap operator()(const SharedMatrix &a, const SharedMatrix &mass, bool transposed)
      {
        const SharedMatrix m = shift == 0 ? nullptr : mass;
        if (const auto plain = known.find({a, m, false});
            transposed && plain != known.end() && plain->second.apply_transposed)
          return plain->second.apply_transposed;
        ApproximateInverse &inverse = known[{a, m, transposed}];
        if (!inverse.apply)
        {
          inverse = invert(
              m || transposed ? combine(1, transposed ? a->transposed() : *a, shift, *mass) : a);
          total.max_order = std::max(total.max_order, inverse.max_order);
          total.bytes += inverse.bytes;
        }
        return inverse.apply;
      }

      /// Without maps.
      ApproximateInverse total;

    private:
      const Inverter &invert;
      double shift;
      std::map<std::tuple<SharedMatrix, SharedMatrix, bool>, ApproximateInverse> known;
    };

    class Sweeps
    {
    public:
      Sweeps(const BalancedOperator &system, std::vector<SweptStep> steps, double mixing)
          : steps(std::move(steps))
          , mixing(mixing)
          , s(system.s)
          , n(system.grid.n_nodes())
          , nx(system.grid.nx)
          , n_threads(system.n_threads)
          , lines(system.grid.n_lines(), system.line_size(), n_threads, Ranks::alone())
          , ranks(*system.matrices.step_ranks)
          , own(system.matrices.own_steps)
          , halo(ranks.connect(own, system.matrices.n_steps, n * sizeof(double)))
      {
      }

      void apply(const double *source, double *result) const
      {
        WorkVector work((steps.size() + 4) * n);
        double *const data = work.data();
        double *const adjoint = data + n;
        double *const from_other_rank = adjoint + n;
        double *const ignored = from_other_rank + n;
        double *const states = ignored + n;

        // The ranks take turns, as each step needs the one before.
        for (unsigned int turn = 0; turn < ranks.size(); ++turn)
        {
          for (std::size_t k = 0; k < steps.size() && turn == ranks.rank(); ++k)
            solve_state(k, source + 2 * k * n, k > 0 ? states + (k - 1) * n : from_other_rank, data,
                        states + k * n);
          halo->exchange(data, states + steps.size() * n - n, from_other_rank, ignored);
        }
        std::fill_n(data, n, 0.0);
        for (unsigned int turn = ranks.size(); turn-- > 0;)
        {
          for (std::size_t k = steps.size(); turn == ranks.rank() && k-- > 0;)
            solve_adjoint(k, source + 2 * k * n, states + k * n, data, adjoint, result + 2 * k * n);
          halo->exchange(data, data, ignored, turn > ranks.rank() ? data : ignored);
        }
      }

    private:
      template <typename Visit>
      void for_each_node(const Visit &visit) const
      {
        lines.for_each(
            [&](std::size_t line)
            {
              for (std::size_t node = line * nx; node < (line + 1) * nx; ++node)
                visit(node);
            });
      }

      void solve_state(std::size_t k,
                       const double *source,
                       const double *before,
                       double *data,
                       double *state) const
      {
        for_each_node([=, share = std::abs(mixing)](std::size_t i)
                      { data[i] = source[2 * i] + share * source[2 * i + 1]; });
        if (own.begin + k > 0)
          steps[k].capacity_before->vmult_add(data, before, 1, n_threads);
        steps[k].solve_state(data, state);
      }

      /// `data` holds what the step after adds to the right-hand side, and is left with what this
      /// one adds to the step before.
      void solve_adjoint(std::size_t k,
                         const double *source,
                         const double *state,
                         double *data,
                         double *adjoint,
                         double *result) const
      {
        for_each_node([=](std::size_t i) { data[i] += source[2 * i + 1]; });
        steps[k].observation_mass->vmult_add(data, state, -s, n_threads);
        steps[k].solve_adjoint(data, adjoint);
        for_each_node(
            [=, share = mixing](std::size_t i)
            {
              result[2 * i] = state[i] + share * adjoint[i];
              result[2 * i + 1] = adjoint[i];
            });
        if (own.begin + k > 0)
          steps[k].capacity_before->transposed().vmult(data, adjoint, n_threads);
      }

      std::vector<SweptStep> steps;

      /// PRESB first adds the adjoint's rows to the state's. Its first sweep then gives u less this
      /// multiple of mu.
      double mixing;
      double s;
      std::size_t n;
      std::size_t nx;
      unsigned int n_threads;
      LineLoop lines;
      const Ranks &ranks;
      Range own;
      std::unique_ptr<Halo> halo;
    };

    ApproximateInverse
    make_sweeps(const BalancedOperator &system, const Inverter &invert, double mixing)
    {
      ShiftedInverses inverses(invert, std::abs(mixing) * system.s);
      std::vector<SweptStep> steps;
      for (std::size_t k = 0; k < system.n_steps(); ++k)
      {
        const StepMatrices &block = system.diagonal_block(k);
        const StepMatrices &given = system.matrices.steps[k];
        steps.push_back({inverses(block.stiffness,
                                  mixing < 0 ? block.observation_mass : block.control_mass, false),
                         inverses(block.stiffness,
                                  mixing < 0 ? block.control_mass : block.observation_mass, true),
                         block.observation_mass,
                         given.capacity_before ? given.capacity_before : given.capacity});
      }
      inverses.total.apply =
          [sweeps = std::make_shared<const Sweeps>(system, std::move(steps), mixing)](
              const double *source, double *result) { sweeps->apply(source, result); };
      return inverses.total;
    }
  } // namespace

  ApproximateInverse invert_without_control(const BalancedOperator &system, const Inverter &invert)
  {
    return make_sweeps(system, invert, 0);
  }

  ApproximateInverse presb(const BalancedOperator &system, const Inverter &invert)
  {
    if (system.n_fields() == 1)
      return invert(system.diagonal_block(0).stiffness);
    // The form for a symmetric operator keeps it on the diagonal, the other one the mass matrices.
    const bool symmetric = system.matrices.n_steps == 1 && system.n_steps() == 1 &&
                           system.diagonal_block(0).stiffness->symmetric;
    return make_sweeps(system, invert, symmetric ? -1 : 1);
  }
} // namespace mlqs::detail
