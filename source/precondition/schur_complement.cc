#include "precondition/schur_complement.h"

#include "grid/work_vector.h"

#include <algorithm>

namespace mlqs::detail
{
  SchurComplement::SchurComplement(const BalancedOperator &system, const PreconditionerPlan &plan)
      : size(system.grid.n_nodes())
      , s(system.s)
      , n_threads(system.n_threads)
      , stiffness(system.diagonal_block(0).stiffness)
      , mass(system.diagonal_block(0).observation_mass)
      , mass_factor(factorize_mass(mass, plan))
  {
  }

  void SchurComplement::solve_with_mass(double *vector) const
  {
    WorkVector defect(size);
    WorkVector correction(size);
    std::copy_n(vector, size, defect.data());
    std::fill_n(vector, size, 0.0);
    const auto square = [&]
    { return mass->grid.ranks->total(dot(defect.data(), defect.data(), size)); };
    const double goal = 1e-30 * square();
    for (int step = 0; step < 40 && square() > goal; ++step)
    {
      mass_factor.apply(defect.data(), correction.data());
      add_multiple(vector, 1, correction.data(), size);
      mass->vmult_add(defect.data(), correction.data(), -1, n_threads);
    }
  }

  void SchurComplement::multiply(const double *source, double *result) const
  {
    WorkVector work(size);
    stiffness->transposed().vmult(work.data(), source, n_threads);
    solve_with_mass(work.data());
    stiffness->vmult(result, work.data(), n_threads);
    mass->vmult_add(result, source, s * s, n_threads);
  }

  void SchurComplement::reduce(const double *balanced, double *result) const
  {
    WorkVector target(size);
    for (std::size_t i = 0; i < size; ++i)
      target[i] = balanced[2 * i + 1] / s;
    solve_with_mass(target.data());
    stiffness->vmult(result, target.data(), n_threads);
    for (std::size_t i = 0; i < size; ++i)
      result[i] -= balanced[2 * i];
  }

  void SchurComplement::recover(const double *balanced, const double *adjoint, double *result) const
  {
    WorkVector state(size);
    stiffness->transposed().vmult(state.data(), adjoint, n_threads);
    for (std::size_t i = 0; i < size; ++i)
      state[i] = balanced[2 * i + 1] / s - state[i];
    solve_with_mass(state.data());
    for (std::size_t i = 0; i < size; ++i)
    {
      result[2 * i] = state[i];
      result[2 * i + 1] = s * adjoint[i];
    }
  }
} // namespace mlqs::detail
