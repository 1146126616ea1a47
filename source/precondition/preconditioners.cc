#include <mlqs/precondition/preconditioners.h>

#include "grid/work_vector.h"
#include "precondition/approximate_inverse.h"
#include "precondition/default_order.h"

#include <cmath>

// Every map made here can be applied in place.
namespace mlqs
{
  namespace
  {
    using namespace detail;

    double balance(double beta)
    {
      if (!(beta > 0 && std::isfinite(beta)))
        throw InvalidArgument("beta must be positive and finite.");
      return 1 / std::sqrt(2 * beta);
    }

    RealStencil
    symmetric_view(const MatrixReference &matrix, const GridShape &grid, const std::string &name)
    {
      RealStencil view = matrix.on(grid, name);
      if (!view.symmetric)
        throw StructureMismatch("The " + name + " is not symmetric. If it has Dirichlet rows, " +
                                "eliminate their columns too.");
      return view;
    }

    /// The settings with the automatic choices made. Nothing raises the order later.
    FactorizationSettings
    complete(FactorizationSettings settings, const RealStencil &stiffness, Operator what)
    {
      const Physics physics = stiffness.symmetric ? Physics::diffusion : Physics::convection;
      if (settings.weighting == Weighting::automatic)
        settings.weighting = default_weighting(physics);
      if (settings.max_order == 0 && settings.truncation_tolerance == 0)
        settings.max_order = default_order(stiffness.grid, physics, what) + 1;
      return settings;
    }

    /// The product with a copy of the matrix.
    LinearMap stored_product(const RealStencil &matrix)
    {
      const auto rows = std::make_shared<WorkVector>(9 * matrix.size());
      matrix.read_rows(0, 1, matrix.size(), rows->data());
      return [rows, nx = matrix.grid.nx, size = matrix.size()](const double *source, double *result)
      {
        for (std::size_t node = 0; node < size; ++node)
        {
          double sum = 0;
          for (std::size_t place = 0; place < 9; ++place)
            // Where a column wraps round to another line, the entry is zero.
            if (const std::size_t column = node + place % 3 - 1 + (place / 3 - 1) * nx;
                column < size)
              sum += (*rows)[9 * node + place] * source[column];
          result[node] = sum;
        }
      };
    }

    ApproximateInverse schur_inverse(const RealStencil &stiffness,
                                     const RealStencil &mass,
                                     double s,
                                     const PreconditionSchur::AdditionalData &data)
    {
      using Form = PreconditionSchur::Form;
      if (data.form == Form::factored && !stiffness.symmetric)
        throw StructureMismatch("The factored form needs a symmetric stiffness matrix. Use the "
                                "matching form, or PreconditionCoupled.");
      const FactorizationSettings settings = complete(data, stiffness, Operator::schur_factor);
      ApproximateInverse inverse =
          stiffness.symmetric && data.form != Form::matching
              ? factored_schur_inverse(
                    factorize(shifted(stiffness, mass, std::complex<double>(0, s)), settings),
                    stored_product(mass), mass.size())
              : matching_schur_inverse(factorize(shifted(stiffness, mass, s), settings),
                                       stored_product(mass), mass.size());
      inverse.bytes += 9 * mass.size() * sizeof(double);
      return inverse;
    }
  } // namespace

  void PreconditionQuasiseparable::initialize(const MatrixReference &matrix,
                                              const GridShape &grid,
                                              const AdditionalData &data)
  {
    clear();
    const RealStencil view = matrix.on(grid, "matrix");
    adopt(factorize(view, complete(data, view, Operator::stiffness)), grid.n_nodes());
  }

  void PreconditionSchur::initialize(const MatrixReference &stiffness,
                                     const MatrixReference &mass,
                                     double beta,
                                     const GridShape &grid,
                                     const AdditionalData &data)
  {
    clear();
    const RealStencil k = stiffness.on(grid, "stiffness matrix");
    const RealStencil m = symmetric_view(mass, grid, "mass matrix");
    adopt(schur_inverse(k, m, balance(beta), data), grid.n_nodes());
  }

  void PreconditionSchur::initialize(const MatrixReference &stiffness,
                                     const MatrixReference &mass,
                                     double beta,
                                     const GridShape &grid)
  {
    initialize(stiffness, mass, beta, grid, {});
  }

  void PreconditionBlockDiagonal::initialize(const MatrixReference &stiffness,
                                             const MatrixReference &mass,
                                             double beta,
                                             const GridShape &grid,
                                             const AdditionalData &data)
  {
    clear();
    const double s = balance(beta);
    const RealStencil k = stiffness.on(grid, "stiffness matrix");
    const RealStencil m = symmetric_view(mass, grid, "mass matrix");
    adopt(
        block_diagonal_inverse(factorize_mass(m, data), schur_inverse(k, m, s, data), s, m.size()),
        3 * m.size());
  }

  void PreconditionCoupled::initialize(const MatrixReference &stiffness,
                                       const MatrixReference &observation_mass,
                                       const MatrixReference &control_mass,
                                       double beta,
                                       const GridShape &grid,
                                       const AdditionalData &data)
  {
    clear();
    const double s = balance(beta);
    const RealStencil k = stiffness.on(grid, "stiffness matrix");
    const RealStencil mo = symmetric_view(observation_mass, grid, "observation mass matrix");
    const RealStencil mc = symmetric_view(control_mass, grid, "control mass matrix");
    const ApproximateInverse factor =
        factorize(coupled(k, mo, mc, s), complete(data, k, Operator::coupled));

    // The factor is of the system for u and s lambda, interleaved, with the first row times s.
    const std::size_t n = grid.n_nodes();
    const LinearMap apply = [solve = factor.apply, n, s](const double *source, double *result)
    {
      WorkVector pairs(2 * n);
      for (std::size_t i = 0; i < n; ++i)
      {
        pairs[2 * i] = s * source[i];
        pairs[2 * i + 1] = source[n + i];
      }
      solve(pairs.data(), pairs.data());
      for (std::size_t i = 0; i < n; ++i)
      {
        result[i] = pairs[2 * i];
        result[n + i] = pairs[2 * i + 1] / s;
      }
    };
    adopt({apply, apply, factor.max_order, factor.bytes}, 2 * n);
  }
} // namespace mlqs
