#include "control/preconditioners.h"

#include "control/comparison_solvers.h"
#include "grid/work_vector.h"

#include <memory>

namespace mlqs::detail
{
  namespace
  {
    /// Calls work(node) for every node.
    template <typename Work>
    void for_each_node(const BalancedSystem &system, const Work &work)
    {
      const std::size_t nx = system.grid.nx;
      system.lines().for_each(
          [&](std::size_t j)
          {
            for (std::size_t node = j * nx; node < (j + 1) * nx; ++node)
              work(node);
          });
    }

    ApproximateInverse presb(const BalancedSystem &system, const Inverter &invert)
    {
      const RealStencil k = system.stiffness.stencil();
      const RealStencil mo = system.observation_mass.stencil();
      const RealStencil mc = system.control_mass.stencil();

      // The form for a symmetric K keeps K on the diagonal, the other one the mass matrices.
      const double sign = k.symmetric ? -1 : 1;
      const ApproximateInverse first = invert(shifted(k, k.symmetric ? mo : mc, system.s));
      ApproximateInverse second{first.apply_transposed, {}, 0, 0};
      if (!system.structure.equal_masses || !second.apply)
        second = invert(shifted(transposed(k), k.symmetric ? mc : mo, system.s));

      const std::size_t n = system.grid.n_nodes();
      const auto apply =
          [&system, n, sign, solve_first = first.apply, solve_second = second.apply,
           mass = system.observation_mass.product(system.n_threads),
           work = std::make_shared<WorkVector>(3 * n)](const double *source, double *result)
      {
        double *const data = work->data();
        double *const sum = data + n;
        double *const adjoint = sum + n;
        for_each_node(system, [=](std::size_t i) { data[i] = source[2 * i] + source[2 * i + 1]; });
        solve_first(data, sum);
        mass(sum, data);
        for_each_node(system, [=, s = system.s](std::size_t i)
                      { data[i] = source[2 * i + 1] - s * data[i]; });
        solve_second(data, adjoint);
        for_each_node(system,
                      [=](std::size_t i)
                      {
                        result[2 * i] = sum[i] + sign * adjoint[i];
                        result[2 * i + 1] = adjoint[i];
                      });
      };
      return {apply, {}, std::max(first.max_order, second.max_order), first.bytes + second.bytes};
    }

    RealStencil coupled_matrix(const BalancedSystem &system)
    {
      return coupled(system.stiffness.stencil(), system.observation_mass.stencil(),
                     system.control_mass.stencil(), system.s);
    }

    /// The coupled matrix is symmetric with the adjoint equation first.
    ApproximateInverse coupled_factor(const BalancedSystem &system,
                                      const FactorizationSettings &settings)
    {
      const ApproximateInverse factor = factorize(coupled_matrix(system), settings);
      const auto apply = [&system, solve = factor.apply](const double *source, double *result)
      {
        for_each_node(system,
                      [=](std::size_t i)
                      {
                        result[2 * i] = source[2 * i + 1];
                        result[2 * i + 1] = source[2 * i];
                      });
        solve(result, result);
      };
      return {apply, {}, factor.max_order, factor.bytes};
    }

    /// Without a free control the system is block triangular, and a factor of K alone inverts it.
    ApproximateInverse triangular_factor(const BalancedSystem &system,
                                         FactorizationSettings settings)
    {
      const unsigned int order_of_both = settings.max_order;
      settings.max_order = (order_of_both + 1) / 2;
      const ApproximateInverse factor = factorize(system.stiffness.stencil(), settings);
      const std::size_t n = system.grid.n_nodes();
      const auto apply =
          [&system, n, factor, mass = system.observation_mass.product(system.n_threads),
           work = std::make_shared<WorkVector>(2 * n)](const double *source, double *result)
      {
        double *const state = work->data();
        double *const adjoint = state + n;
        for_each_node(system, [=](std::size_t i) { state[i] = source[2 * i]; });
        factor.apply(state, state);
        mass(state, adjoint);
        for_each_node(system, [=, s = system.s](std::size_t i)
                      { adjoint[i] = source[2 * i + 1] - s * adjoint[i]; });
        factor.apply_transposed(adjoint, adjoint);
        for_each_node(system,
                      [=](std::size_t i)
                      {
                        result[2 * i] = state[i];
                        result[2 * i + 1] = adjoint[i];
                      });
      };
      return {apply, {}, std::min(2 * factor.max_order, order_of_both), factor.bytes};
    }

    /// With the right-hand side (d, 0), the balanced system has mu = -s S^-1 d.
    ApproximateInverse schur_part(const BalancedSystem &system, const ApproximateInverse &inverse)
    {
      const auto apply = [&system, solve = inverse.apply](const double *source, double *result)
      {
        WorkVector data(system.size());
        WorkVector solution(system.size());
        for_each_node(system, [&](std::size_t i) { data[2 * i] = source[i]; });
        solve(data.data(), solution.data());
        for_each_node(system, [&](std::size_t i) { result[i] = -solution[2 * i + 1] / system.s; });
      };
      return {apply, apply, inverse.max_order, inverse.bytes};
    }
  } // namespace

  bool works_on_schur_complement(Method method, const ProblemStructure &structure)
  {
    return structure.control && (method == Method::cg || method == Method::minres);
  }

  ApproximateInverse
  scalar_preconditioner(const BalancedSystem &system, Method method, const Inverter &invert)
  {
    if (!system.structure.control)
      return invert(system.stiffness.stencil());
    if (!works_on_schur_complement(method, system.structure))
      return presb(system, invert);
    return matching_schur_inverse(
        invert(shifted(system.stiffness.stencil(), system.observation_mass.stencil(), system.s)),
        system.observation_mass.product(system.n_threads), system.grid.n_nodes());
  }

  ApproximateInverse make_preconditioner(const BalancedSystem &system,
                                         Method method,
                                         PreconditionerKind kind,
                                         const FactorizationSettings &settings)
  {
    const bool for_schur = works_on_schur_complement(method, system.structure);
    switch (kind)
    {
    case PreconditionerKind::schur_factored:
    {
      // The balanced system is (K + i s M) (u + i mu) = d + i s b.
      ApproximateInverse factor =
          factorize(shifted(system.stiffness.stencil(), system.observation_mass.stencil(),
                            std::complex<double>(0, system.s)),
                    settings);
      if (!for_schur)
        return factor;
      return factored_schur_inverse(factor, system.observation_mass.product(system.n_threads),
                                    system.grid.n_nodes());
    }
    case PreconditionerKind::coupled:
      return settings.weighting == Weighting::smooth && system.control_mass.is_zero()
                 ? triangular_factor(system, settings)
                 : coupled_factor(system, settings);
    case PreconditionerKind::amg:
      return scalar_preconditioner(system, method, algebraic_multigrid);
    case PreconditionerKind::umfpack:
    {
      ApproximateInverse factor = sparse_direct(
          system.structure.control ? coupled_matrix(system) : system.stiffness.stencil());
      return for_schur ? schur_part(system, factor) : factor;
    }
    default:
      return scalar_preconditioner(system, method,
                                   [&settings](const RealStencil &matrix)
                                   { return factorize(matrix, settings); });
    }
  }

  ApproximateInverse block_elimination(const BalancedSystem &system,
                                       const ApproximateInverse &schur_inverse)
  {
    const SchurComplement schur(system);
    const auto apply = [schur, solve = schur_inverse.apply,
                        n = system.grid.n_nodes()](const double *source, double *result)
    {
      WorkVector reduced(n);
      WorkVector adjoint(n);
      schur.reduce(source, reduced.data());
      solve(reduced.data(), adjoint.data());
      schur.recover(source, adjoint.data(), result);
    };
    return {apply, {}, schur_inverse.max_order, schur_inverse.bytes + schur.mass_inverse().bytes};
  }
} // namespace mlqs::detail
