#include "precondition/system_inverse.h"

#include "grid/work_vector.h"
#include "precondition/comparison_solvers.h"
#include "precondition/factors.h"
#include "precondition/formed_schur.h"
#include "precondition/schur_complement.h"
#include "precondition/sweeps.h"
#include "stack/time/time_cycle.h"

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

    /// Without a free control the system is block triangular, and a factor of K alone inverts it.
    ApproximateInverse triangular_inverse(const BalancedOperator &system, PreconditionerPlan plan)
    {
      const unsigned int order_of_both = plan.factorization.max_order;
      plan.factorization.max_order = (order_of_both + 1) / 2;
      ApproximateInverse inverse = invert_without_control(system, scalar_inverter(plan));
      inverse.max_order = std::min(2 * inverse.max_order, order_of_both);
      return inverse;
    }

    ApproximateInverse time_cycle(const BalancedOperator &system, const PreconditionerPlan &plan)
    {
      // In two dimensions each thread takes steps of its own. In three they share each step.
      const bool by_steps = system.grid.dimension == 2;
      const auto invert_step = [&](const StepMatrices &block, unsigned int level)
      {
        PreconditionerPlan of_step = plan;
        of_step.factorization.n_threads = 1;
        of_step.factorization.progress = {};
        unsigned int &order = of_step.factorization.max_order = plan.factorization.max_order;
        if (plan.settings.max_order == 0 && plan.diagnosis.structure.coercive)
          order += usual_order_in_time(plan, level) - usual_order_in_time(plan, 0);
        if (!block.stiffness->symmetric || block.observation_mass != block.control_mass ||
            plan.settings.preconditioner == Kind::coupled)
          return factorize_coupled(block, system.s, of_step);
        if (plan.kind == Kind::coupled)
          order = (order + 1) / 2;
        return factorize_complex(block, system.s, of_step);
      };

      // Unequal masses and waves magnify the error of a step's inverse, and a 3D cycle leaves more.
      const bool trusts_inverses = by_steps && plan.kind == Kind::schur_factored &&
                                   plan.diagnosis.structure.coercive &&
                                   plan.settings.max_order == 0;
      return make_time_cycle(system.shared_from_this(),
                             {invert_step, by_steps ? system.n_threads : 1,
                              plan.time.n_smoothing_steps, plan.time.damping, trusts_inverses});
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
    if (plan.time.uses_plain_sweeps)
      return invert_without_control(system, scalar_inverter(plan));
    if (plan.uses_time_cycle())
      return time_cycle(system, plan);
    switch (plan.kind)
    {
    case Kind::schur_factored:
      return factorize_complex(system.diagonal_block(0), system.s, plan);
    case Kind::coupled:
      return plan.factorization.weighting == Weighting::smooth &&
                     plan.diagnosis.structure.symmetric &&
                     system.diagonal_block(0).control_mass->is_zero()
                 ? triangular_inverse(system, plan)
                 : factorize_coupled(system.diagonal_block(0), system.s, plan);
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
      return formed_schur_inverse({system.diagonal_block(0).stiffness,
                                   made_invertible(system.diagonal_block(0).observation_mass)},
                                  system.s, plan);
    case Kind::umfpack:
      return schur_part(system, sparse_direct(system));
    default:
      return matching_schur_inverse(system, scalar_inverter(plan));
    }
  }
} // namespace mlqs::detail
