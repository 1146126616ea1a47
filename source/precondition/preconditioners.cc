#include <mlqs/precondition/preconditioners.h>

#include "adapters/user_matrices.h"
#include "grid/work_vector.h"
#include "precondition/factors.h"
#include "precondition/system_inverse.h"

#include <cmath>

// Every map made here can be applied in place.
namespace mlqs
{
  namespace
  {
    using namespace detail;
    using Kind = PreconditionerKind;

    PreconditionerPlan plan_for(const BalancedOperator &system,
                                Method method,
                                Kind kind,
                                const FactorizationSettings &data)
    {
      SolverSettings settings{method, kind};
      settings.max_order = data.max_order;
      settings.truncation_tolerance = data.truncation_tolerance;
      settings.allow_umfpack = false;
      PreconditionerPlan plan(diagnose(system, guess_structure(system.diagonal_block(0))),
                              settings);

      const FactorizationSettings planned = std::exchange(plan.factorization, data);
      plan.factorization.max_order = planned.max_order;
      if (data.weighting == Weighting::automatic)
        plan.factorization.weighting = planned.weighting;
      if (data.precision == planned.precision)
        plan.factorization.truncation_tolerance = planned.truncation_tolerance;
      plan.settings.block_size = data.block_size;
      plan.plane_cycle.symmetric = plan.kind != Kind::coupled;
      plan.plane_cycle.precision = data.precision;
      plan.plane_cycle.n_threads = data.n_threads;
      if (data.weighting != Weighting::automatic)
        plan.plane_cycle.weighting = data.weighting;
      return plan;
    }

    /// How much of an error one step of refinement leaves, once the first has removed the easy
    /// part.
    double measure_contraction(const BalancedOperator &system, const LinearMap &inverse)
    {
      WorkVector error(system.size());
      WorkVector correction(system.size());
      for (std::size_t i = 0; i < system.size(); ++i)
        error[i] = 1 + std::sin(static_cast<double>(i * i % 1009));
      std::array<double, 2> squares{};
      for (double &square : squares)
      {
        system.look_at(error.data());
        system.lines().for_each(
            [&](std::size_t line)
            { system.multiply_line(line, correction.data() + line * system.line_size()); });
        inverse(correction.data(), correction.data());
        add_multiple(error.data(), -1, correction.data(), system.size());
        square = system.matrices.ranks().total(dot(error.data(), error.data(), system.size()));
      }
      // An error at the level of round-off shrinks no further.
      return std::sqrt(squares[1] / (squares[0] + 1e-12 * static_cast<double>(system.size())));
    }

    /// The user's solver cannot ask for more order, so where the usual one is not sure to do, the
    /// factor is tried out here.
    ApproximateInverse invert_and_try_out(const BalancedOperator &system, PreconditionerPlan plan)
    {
      // A factor should need no more than eight steps for eight digits, and a cycle thirty.
      const double wanted_contraction = system.grid.dimension == 2 ? 0.1 : 0.55;
      const bool is_sure =
          plan.factorization.weighting == Weighting::smooth && plan.kind != Kind::coupled;
      const bool is_given = plan.settings.max_order > 0 || plan.settings.truncation_tolerance > 0;
      for (;;)
      {
        ApproximateInverse inverse = invert_system(system, plan);
        if (is_sure || is_given ||
            measure_contraction(system, inverse.apply) < wanted_contraction ||
            plan.strengthen(inverse.max_order).empty())
          return inverse;
      }
    }

    PreconditionerPlan schur_plan(const BalancedOperator &system,
                                  const PreconditionSchur::AdditionalData &data)
    {
      using Form = PreconditionSchur::Form;
      if (data.form == Form::factored && !system.diagonal_block(0).stiffness->symmetric)
        throw StructureMismatch("The factored form needs a symmetric stiffness matrix. Use the "
                                "matching form, or PreconditionCoupled.");
      if (data.form == Form::formed && system.grid.dimension == 3)
        throw InvalidArgument(
            "The Schur complement can be formed in two dimensions only. Use the automatic form.");
      constexpr std::array kinds{Kind::automatic, Kind::schur_factored, Kind::schur_matching,
                                 Kind::schur_formed};
      return plan_for(system, Method::cg, kinds.at(static_cast<std::size_t>(data.form)), data);
    }

    BalancedOperator control_system(const MatrixReference &stiffness,
                                    const MatrixReference &observation_mass,
                                    const MatrixReference &control_mass,
                                    double beta,
                                    const UserGrid &grid,
                                    unsigned int n_threads)
    {
      const double s = balance(beta);
      return {steady(copy_matrices(stiffness, observation_mass, control_mass, grid, n_threads)), s,
              n_threads};
    }

    ApproximateInverse block_diagonal_inverse(const ApproximateInverse &schur_inverse,
                                              const BalancedOperator &system,
                                              const PreconditionerPlan &plan)
    {
      const std::size_t n = system.grid.n_nodes();
      const ApproximateInverse mass_inverse =
          factorize_mass(system.diagonal_block(0).observation_mass, plan);
      const LinearMap apply = [=, s = system.s](const double *source, double *result)
      {
        mass_inverse.apply(source, result);
        for (std::size_t i = 0; i < n; ++i)
          result[i] *= s * s;
        mass_inverse.apply(source + n, result + n);
        schur_inverse.apply(source + 2 * n, result + 2 * n);
      };
      return {apply, apply, schur_inverse.max_order, mass_inverse.bytes + schur_inverse.bytes};
    }
  } // namespace

  void PreconditionQuasiseparable::initialize(const MatrixReference &matrix,
                                              const GridReference &grid,
                                              const AdditionalData &data)
  {
    clear();
    const UserGrid layout(grid, matrix, "matrix");
    const BalancedOperator system(steady({matrix.on(layout, "matrix", data.n_threads)}), 0,
                                  data.n_threads);
    adopt(invert_and_try_out(system, plan_for(system, Method::gmres, Kind::automatic, data)),
          layout, 1);
  }

  void PreconditionSchur::initialize(const MatrixReference &stiffness,
                                     const MatrixReference &mass,
                                     double beta,
                                     const GridReference &grid,
                                     const AdditionalData &data)
  {
    clear();
    const UserGrid layout(grid, stiffness, "stiffness matrix");
    const BalancedOperator system =
        control_system(stiffness, mass, mass, beta, layout, data.n_threads);
    ApproximateInverse schur_inverse = invert_schur_complement(system, schur_plan(system, data));
    schur_inverse.bytes += system.diagonal_block(0).observation_mass->memory_consumption();
    adopt(schur_inverse, layout, 1);
  }

  void PreconditionSchur::initialize(const MatrixReference &stiffness,
                                     const MatrixReference &mass,
                                     double beta,
                                     const GridReference &grid)
  {
    initialize(stiffness, mass, beta, grid, {});
  }

  void PreconditionSchur::initialize(const ApproximateInverse &schur_inverse,
                                     const BalancedOperator &system)
  {
    adopt(schur_inverse, system.grid.n_global_nodes(), system.grid.n_nodes());
  }

  void PreconditionBlockDiagonal::initialize(const MatrixReference &stiffness,
                                             const MatrixReference &mass,
                                             double beta,
                                             const GridReference &grid,
                                             const AdditionalData &data)
  {
    clear();
    const UserGrid layout(grid, stiffness, "stiffness matrix");
    const BalancedOperator system =
        control_system(stiffness, mass, mass, beta, layout, data.n_threads);
    const PreconditionerPlan plan = schur_plan(system, data);
    adopt(block_diagonal_inverse(invert_schur_complement(system, plan), system, plan), layout, 3);
  }

  void PreconditionBlockDiagonal::initialize(const ApproximateInverse &schur_inverse,
                                             const BalancedOperator &system,
                                             const PreconditionerPlan &plan)
  {
    adopt(block_diagonal_inverse(schur_inverse, system, plan), 3 * system.grid.n_global_nodes(),
          3 * system.grid.n_nodes());
  }

  void PreconditionCoupled::initialize(const MatrixReference &stiffness,
                                       const MatrixReference &observation_mass,
                                       const MatrixReference &control_mass,
                                       double beta,
                                       const GridReference &grid,
                                       const AdditionalData &data)
  {
    clear();
    const UserGrid layout(grid, stiffness, "stiffness matrix");
    const BalancedOperator system =
        control_system(stiffness, observation_mass, control_mass, beta, layout, data.n_threads);
    const ApproximateInverse balanced =
        invert_and_try_out(system, plan_for(system, Method::gmres, Kind::coupled, data));

    const std::size_t n = system.grid.n_nodes();
    const LinearMap apply =
        [solve = balanced.apply, n, s = system.s](const double *source, double *result)
    {
      WorkVector pairs(2 * n);
      for (std::size_t i = 0; i < n; ++i)
      {
        pairs[2 * i] = source[n + i];
        pairs[2 * i + 1] = s * source[i];
      }
      solve(pairs.data(), pairs.data());
      for (std::size_t i = 0; i < n; ++i)
      {
        result[i] = pairs[2 * i];
        result[n + i] = pairs[2 * i + 1] / s;
      }
    };
    adopt({apply, apply, balanced.max_order, balanced.bytes}, layout, 2);
  }
} // namespace mlqs
