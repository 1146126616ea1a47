#include "solvers/time_sweeps.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace mlqs::benchmark
{
  using namespace detail;

  namespace
  {
    using Vector = std::vector<double>;
    using MassOf = SharedMatrix StepMatrices::*;

    /// Products and solves with vectors that hold one field at all steps.
    class Sweeps
    {
    public:
      /// The diagonal blocks are shifted by `shift` times Mc, and Mo in the adjoint; a negative
      /// shift exchanges the two. Steps with the same matrices share one inverse.
      Sweeps(const BalancedOperator &system, const Inverter &invert, double shift, bool warm_start)
          : steps(system.matrices.steps)
          , n(system.grid.n_nodes())
          , warm_start(warm_start)
          , data(n)
          , change(n)
      {
        std::map<std::pair<const GridMatrix *, const GridMatrix *>, Block> known;
        for (std::size_t k = 0; k < steps.size(); ++k)
          for (const bool adjoint : {false, true})
          {
            const StepMatrices &step = system.diagonal_block(k);
            const GridMatrix &a = adjoint ? step.stiffness->transposed() : *step.stiffness;
            const GridMatrix &mass =
                adjoint == (shift > 0) ? *step.observation_mass : *step.control_mass;
            Block &block = known[{&a, shift != 0 ? &mass : nullptr}];
            if (!block.matrix)
            {
              block.matrix = combine(1, a, std::abs(shift), mass);
              block.inverse = invert(block.matrix).apply;
            }
            blocks[adjoint ? 1 : 0].push_back(block);
          }
      }

      std::size_t size() const { return n * steps.size(); }

      /// result += factor * mass * source
      void add_product(Vector &result, double factor, MassOf mass, const Vector &source) const
      {
        for (std::size_t k = 0; k < steps.size(); ++k)
          (steps[k].*mass)->vmult_add(&result[k * n], &source[k * n], factor);
      }

      /// Overwrites a right-hand side with the solution.
      void solve(Vector &field, bool adjoint)
      {
        for (std::size_t count = 0; count < steps.size(); ++count)
        {
          const std::size_t k = adjoint ? steps.size() - 1 - count : count;
          const Block &block = blocks[adjoint ? 1 : 0][k];
          double *const own = &field[k * n];
          std::copy_n(own, n, data.begin());
          const double *const last = count == 0 ? nullptr : adjoint ? own + n : own - n;
          if (last)
            (adjoint ? steps[k + 1].capacity_before->transposed() : *steps[k].capacity_before)
                .vmult_add(data.data(), last);
          if (last && warm_start)
          {
            block.matrix->vmult_add(data.data(), last, -1);
            block.inverse(data.data(), change.data());
            std::transform(change.begin(), change.end(), last, own, std::plus<>());
          }
          else
            block.inverse(data.data(), own);
        }
      }

    private:
      struct Block
      {
        SharedMatrix matrix;
        LinearMap inverse;
      };

      std::vector<StepMatrices> steps;
      std::size_t n;
      bool warm_start;
      std::vector<Block> blocks[2];
      Vector data;
      Vector change;
    };

    double dot(const Vector &a, const Vector &b)
    {
      return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.);
    }

    /// Solves (I + s^2 L^-T Mo L^-1 Mc) mu = L^-T (b - s Mo L^-1 d), whose matrix is symmetric and
    /// positive definite in the inner product of Mc. The state is carried along.
    class ReducedSpaceCg
    {
    public:
      ReducedSpaceCg(const BalancedOperator &system, const Inverter &invert)
          : s(system.s)
          , sweeps(system, invert, 0, false)
      {
      }

      unsigned int solve(const double *source, double *result, double reduction)
      {
        double limit = 0;
        for (std::size_t i = 0; i < size; ++i)
        {
          state[i] = source[2 * i];
          residual[i] = source[2 * i + 1];
          limit += reduction * reduction * (state[i] * state[i] + residual[i] * residual[i]);
        }
        sweep(state, residual, -s);
        for (std::size_t i = 0; i < size; ++i)
        {
          result[2 * i] = state[i];
          result[2 * i + 1] = 0;
        }

        unsigned int iteration = 0;
        for (double previous = 0; iteration < 1000; ++iteration)
        {
          // With mu + residual for mu, the whole system's only residual is s Mc residual.
          std::fill(state.begin(), state.end(), 0);
          sweeps.add_product(state, s, &StepMatrices::control_mass, residual);
          if (dot(state, state) <= limit)
            break;
          const double energy = dot(state, residual);
          const double kept = iteration == 0 ? 0 : energy / previous;
          previous = energy;
          for (std::size_t i = 0; i < size; ++i)
          {
            direction[i] = residual[i] + kept * direction[i];
            state[i] = weighted[i] = state[i] + kept * weighted[i];
            image[i] = 0;
          }
          sweep(state, image, s);
          const double length = energy / (dot(weighted, direction) + dot(weighted, image));
          for (std::size_t i = 0; i < size; ++i)
          {
            result[2 * i] += length * state[i];
            result[2 * i + 1] += length * direction[i];
            residual[i] -= length * (direction[i] + image[i]);
          }
        }
        for (std::size_t i = 0; i < size; ++i)
          result[2 * i + 1] += residual[i];
        return iteration;
      }

    private:
      /// u = L^-1 u, then mu = L^-T (mu + factor Mo u).
      void sweep(Vector &u, Vector &mu, double factor)
      {
        sweeps.solve(u, false);
        sweeps.add_product(mu, factor, &StepMatrices::observation_mass, u);
        sweeps.solve(mu, true);
      }

      const double s;
      Sweeps sweeps;
      const std::size_t size = sweeps.size();
      Vector state = Vector(size), residual = state, direction = state, image = state;
      /// s Mc direction
      Vector weighted = state;
    };
  } // namespace

  LinearMap matching_sweeps(const BalancedOperator &system, const Inverter &invert, bool warm_start)
  {
    // A symmetric operator has a form of PRESB that keeps it on the diagonal.
    const double sign =
        system.n_steps() == 1 && system.diagonal_block(0).stiffness->symmetric ? -1 : 1;
    Sweeps sweeps(system, invert, sign * system.s, warm_start);
    return [sweeps, sign, s = system.s, state = Vector(sweeps.size()),
            adjoint = Vector(sweeps.size())](const double *source, double *result) mutable
    {
      for (std::size_t i = 0; i < state.size(); ++i)
      {
        state[i] = source[2 * i] + source[2 * i + 1];
        adjoint[i] = source[2 * i + 1];
      }
      sweeps.solve(state, false);
      sweeps.add_product(adjoint, -s, &StepMatrices::observation_mass, state);
      sweeps.solve(adjoint, true);
      for (std::size_t i = 0; i < state.size(); ++i)
      {
        result[2 * i] = state[i] + sign * adjoint[i];
        result[2 * i + 1] = adjoint[i];
      }
    };
  }

  LinearMap reduced_space_cg(const BalancedOperator &system,
                             const Inverter &invert,
                             double reduction,
                             unsigned int &n_iterations)
  {
    return [cg = std::make_shared<ReducedSpaceCg>(system, invert), reduction,
            &n_iterations](const double *source, double *result)
    { n_iterations += cg->solve(source, result, reduction); };
  }
} // namespace mlqs::benchmark
