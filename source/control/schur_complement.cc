#include "control/schur_complement.h"

#include "grid/work_vector.h"

#include <algorithm>

namespace mlqs::detail
{
  SchurComplement::SchurComplement(const BalancedSystem &system)
      : size(system.grid.n_nodes())
      , s(system.s)
      , stiffness(system.stiffness.product(system.n_threads))
      , stiffness_transposed(system.stiffness.transposed_product(system.n_threads))
      , mass(system.observation_mass.product(system.n_threads))
  {
    FactorizationSettings settings;
    settings.precision = Precision::double_precision;
    settings.n_threads = system.n_threads;
    mass_factor = factorize_mass(system.observation_mass.stencil(), settings);
  }

  void SchurComplement::solve_with_mass(double *vector) const
  {
    WorkVector defect(size);
    WorkVector correction(size);
    WorkVector product(size);
    std::copy_n(vector, size, defect.data());
    std::fill_n(vector, size, 0.0);
    const double goal = 1e-30 * dot(defect.data(), defect.data(), size);
    for (int step = 0; step < 20 && dot(defect.data(), defect.data(), size) > goal; ++step)
    {
      mass_factor.apply(defect.data(), correction.data());
      mass(correction.data(), product.data());
      add_multiple(vector, 1, correction.data(), size);
      add_multiple(defect.data(), -1, product.data(), size);
    }
  }

  void SchurComplement::multiply(const double *source, double *result) const
  {
    WorkVector work(size);
    stiffness_transposed(source, work.data());
    solve_with_mass(work.data());
    stiffness(work.data(), result);
    mass(source, work.data());
    add_multiple(result, s * s, work.data(), size);
  }

  void SchurComplement::reduce(const double *balanced, double *result) const
  {
    WorkVector target(size);
    for (std::size_t i = 0; i < size; ++i)
      target[i] = balanced[2 * i + 1] / s;
    solve_with_mass(target.data());
    stiffness(target.data(), result);
    for (std::size_t i = 0; i < size; ++i)
      result[i] -= balanced[2 * i];
  }

  void SchurComplement::recover(const double *balanced, const double *adjoint, double *result) const
  {
    WorkVector state(size);
    stiffness_transposed(adjoint, state.data());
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
