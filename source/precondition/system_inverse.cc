#include "precondition/system_inverse.h"

#include "grid/work_vector.h"
#include "precondition/comparison_solvers.h"
#include "precondition/factors.h"
#include "precondition/formed_schur.h"
#include "precondition/schur_complement.h"

namespace mlqs::detail
{
  namespace
  {
    using Kind = PreconditionerKind;

    Inverter scalar_inverter(const PreconditionerPlan &plan)
    {
      if (plan.kind == Kind::amg)
        return algebraic_multigrid;
      return [&plan](const SharedMatrix &matrix) { return factorize_scalar(matrix, plan); };
    }

    /**
     * Solves for u, then for mu with the product s Mo u taken off its right-hand side.
     *
     * PRESB first adds the adjoint's rows to the state's, if `state_shift` is not zero. Its first
     * solve then gives u less that multiple of mu.
     */
    ApproximateInverse solve_in_turn(const BalancedOperator &system,
                                     const ApproximateInverse &first,
                                     const ApproximateInverse &second,
                                     double state_shift)
    {
      const std::size_t n = system.grid.n_nodes();
      const auto apply =
          [=, s = system.s, nx = system.grid.nx, lines = system.lines(),
           n_threads = system.n_threads,
           mass = system.diagonal_block(0).observation_mass](const double *source, double *result)
      {
        const auto for_each_node = [&](const auto &visit)
        {
          lines.for_each(
              [&](std::size_t line)
              {
                for (std::size_t node = line * nx; node < (line + 1) * nx; ++node)
                  visit(node);
              });
        };
        WorkVector work(3 * n);
        double *const data = work.data();
        double *const state = data + n;
        double *const adjoint = state + n;
        for_each_node([=](std::size_t i)
                      { data[i] = source[2 * i] + std::abs(state_shift) * source[2 * i + 1]; });
        first.apply(data, state);
        for_each_node([=](std::size_t i) { data[i] = source[2 * i + 1]; });
        mass->vmult_add(data, state, -s, n_threads);
        second.apply(data, adjoint);
        for_each_node(
            [=](std::size_t i)
            {
              result[2 * i] = state[i] + state_shift * adjoint[i];
              result[2 * i + 1] = adjoint[i];
            });
      };
      return {apply, {}, std::max(first.max_order, second.max_order), first.bytes + second.bytes};
    }

    /// Without a free control the system is block triangular, and a factor of K alone inverts it.
    ApproximateInverse triangular_inverse(const BalancedOperator &system, PreconditionerPlan plan)
    {
      const unsigned int order_of_both = plan.factorization.max_order;
      plan.factorization.max_order = (order_of_both + 1) / 2;
      const ApproximateInverse factor = factorize_scalar(system.diagonal_block(0).stiffness, plan);
      ApproximateInverse inverse = solve_in_turn(system, factor, {factor.apply_transposed, {}}, 0);
      inverse.max_order = std::min(2 * factor.max_order, order_of_both);
      return inverse;
    }

    /// Reduces to S, applies its approximate inverse, and recovers the state.
    ApproximateInverse block_elimination(const BalancedOperator &system,
                                         const PreconditionerPlan &plan)
    {
      const SchurComplement schur(system, plan);
      const ApproximateInverse inverse = invert_schur_complement(system, plan);
      const auto apply = [schur, solve = inverse.apply,
                          n = system.grid.n_nodes()](const double *source, double *result)
      {
        WorkVector reduced(n);
        WorkVector adjoint(n);
        schur.reduce(source, reduced.data());
        solve(reduced.data(), adjoint.data());
        schur.recover(source, adjoint.data(), result);
      };
      return {apply, {}, inverse.max_order, inverse.bytes + schur.bytes()};
    }

    /// S = (K + i s M) M^-1 (K - i s M). With Z for the inverse of K + i s M, the real part of
    /// Z^H M Z is positive definite whatever the error of Z.
    ApproximateInverse factored_schur_inverse(const BalancedOperator &system,
                                              const PreconditionerPlan &plan)
    {
      const ApproximateInverse z = factorize_complex(system.diagonal_block(0), system.s, plan);
      // Z is symmetric, so the real part of Z^H M Z v is that of Z M conj(Z v).
      const LinearMap apply = [solve = z.apply, mass = system.diagonal_block(0).observation_mass,
                               size = system.grid.n_nodes(),
                               n_threads = system.n_threads](const double *source, double *result)
      {
        WorkVector pairs(2 * size);
        WorkVector part(size);
        for (std::size_t i = 0; i < size; ++i)
          pairs[2 * i] = source[i];
        solve(pairs.data(), pairs.data());
        for (const std::size_t p : {0, 1})
        {
          for (std::size_t i = 0; i < size; ++i)
            part[i] = p == 0 ? pairs[2 * i] : -pairs[2 * i + 1];
          mass->vmult(result, part.data(), n_threads);
          for (std::size_t i = 0; i < size; ++i)
            pairs[2 * i + p] = result[i];
        }
        solve(pairs.data(), pairs.data());
        for (std::size_t i = 0; i < size; ++i)
          result[i] = pairs[2 * i];
      };
      return {apply, apply, z.max_order, z.bytes};
    }

    /// With the right-hand side (d, 0), the balanced system has mu = -s S^-1 d.
    ApproximateInverse schur_part(const BalancedOperator &system, const ApproximateInverse &inverse)
    {
      const auto apply = [solve = inverse.apply, n = system.grid.n_nodes(),
                          s = system.s](const double *source, double *result)
      {
        WorkVector pairs(2 * n);
        for (std::size_t i = 0; i < n; ++i)
          pairs[2 * i] = source[i];
        solve(pairs.data(), pairs.data());
        for (std::size_t i = 0; i < n; ++i)
          result[i] = -pairs[2 * i + 1] / s;
      };
      return {apply, apply, inverse.max_order, inverse.bytes};
    }
  } // namespace

  ApproximateInverse presb(const BalancedOperator &system, const Inverter &invert)
  {
    const auto &[k, mo, mc, no_capacity, none_before] = system.diagonal_block(0);
    if (system.n_fields() == 1)
      return invert(k);

    // The form for a symmetric K keeps K on the diagonal, the other one the mass matrices.
    const ApproximateInverse first = invert(combine(1, *k, system.s, k->symmetric ? *mo : *mc));
    ApproximateInverse second{first.apply_transposed, {}, 0, 0};
    if (mo != mc || !second.apply)
      second = invert(combine(1, k->transposed(), system.s, k->symmetric ? *mc : *mo));
    return solve_in_turn(system, first, second, k->symmetric ? -1 : 1);
  }

  ApproximateInverse matching_schur_inverse(const BalancedOperator &system, const Inverter &invert)
  {
    const SharedMatrix &mass = system.diagonal_block(0).observation_mass;
    const ApproximateInverse z =
        invert(combine(1, *system.diagonal_block(0).stiffness, system.s, *mass));
    const LinearMap apply =
        [z, mass, n_threads = system.n_threads](const double *source, double *result)
    {
      WorkVector product(mass->grid.n_nodes());
      z.apply(source, result);
      mass->vmult(product.data(), result, n_threads);
      z.apply_transposed(product.data(), result);
    };
    return {apply, apply, z.max_order, z.bytes};
  }

  ApproximateInverse invert_system(const BalancedOperator &system, const PreconditionerPlan &plan)
  {
    const StepMatrices &matrices = system.diagonal_block(0);
    switch (plan.kind)
    {
    case Kind::schur_factored:
      return factorize_complex(matrices, system.s, plan);
    case Kind::coupled:
      return plan.factorization.weighting == Weighting::smooth && matrices.control_mass->is_zero()
                 ? triangular_inverse(system, plan)
                 : factorize_coupled(matrices, system.s, plan);
    case Kind::schur_formed:
      return block_elimination(system, plan);
    case Kind::umfpack:
      return sparse_direct(system);
    default:
      return presb(system, scalar_inverter(plan));
    }
  }

  ApproximateInverse invert_schur_complement(const BalancedOperator &system,
                                             const PreconditionerPlan &plan)
  {
    switch (plan.kind)
    {
    case Kind::schur_factored:
      return factored_schur_inverse(system, plan);
    case Kind::schur_formed:
      return formed_schur_inverse(system.diagonal_block(0), system.s, plan.settings,
                                  plan.factorization.progress);
    case Kind::umfpack:
      return schur_part(system, sparse_direct(system));
    default:
      return matching_schur_inverse(system, scalar_inverter(plan));
    }
  }
} // namespace mlqs::detail
