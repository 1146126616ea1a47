#include "fem/discrete_problem.h"

#include "fem/distribute.h"

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  namespace
  {
    using Index = dealii::types::global_dof_index;

    void make_nine_point_pattern(const GridShape &grid, dealii::SparsityPattern &pattern)
    {
      constexpr unsigned int stencil_size = 9;
      const auto n = static_cast<Index>(grid.n_nodes());
      pattern.reinit(n, n, stencil_size);
      for (std::size_t j = 0; j < grid.ny; ++j)
        for (std::size_t i = 0; i < grid.nx; ++i)
        {
          std::array<Index, stencil_size> columns;
          Index *end = columns.data();
          for (std::size_t y = j > 0 ? j - 1 : 0; y < std::min(j + 2, grid.ny); ++y)
            for (std::size_t x = i > 0 ? i - 1 : 0; x < std::min(i + 2, grid.nx); ++x)
              *end++ = x + grid.nx * y;
          pattern.add_entries<const Index *>(i + grid.nx * j, columns.data(), end, true);
        }
      pattern.compress();
    }
  } // namespace

  /// Adds the rows and columns of free nodes to the global matrices.
  class DiscreteProblem::Assembler : public MatrixSink
  {
  public:
    explicit Assembler(DiscreteProblem &problem)
        : free_nodes(problem.free_nodes)
        , matrices{&problem.stiffness, &problem.observation_mass, &problem.control_mass}
    {
    }

    void add(MatrixName name, const Cell &cell, const LocalMatrix<Cell::n_nodes> &local) override
    {
      distribute(local, free_nodes.indices(cell.nodes), *matrices[static_cast<int>(name)]);
    }

    void add(MatrixName name, const Edge &edge, const LocalMatrix<Edge::n_nodes> &local) override
    {
      distribute(local, free_nodes.indices(edge.nodes), *matrices[static_cast<int>(name)]);
    }

  private:
    const FreeNodes &free_nodes;
    std::array<dealii::SparseMatrix<double> *, 3> matrices;
  };

  DiscreteProblem::DiscreteProblem(const Case &problem, Observer &observer)
      : mesh(problem.mesh)
      , free_nodes(mesh.grid(), problem.boundary.natural_sides)
      , sparsity_weight(problem.objective.sparsity_weight)
  {
    make_nine_point_pattern(free_nodes.grid(), pattern);
    stiffness.reinit(pattern);
    if (problem.is_control)
      observation_mass.reinit(pattern);
    if (!has_equal_masses(problem) && !is_nonsmooth(problem))
      control_mass.reinit(pattern);

    Assembler assembler(*this);
    nodal = integrate_weak_form(problem, mesh, free_nodes, assembler, observer);

    load = restrict_to_free_nodes(nodal.load);
    if (problem.is_control && free_nodes.size() > 0)
    {
      target = restrict_to_free_nodes(nodal.remainder_moments);
      observation_mass.vmult_add(target, restrict_to_free_nodes(nodal.desired_state));
    }
  }

  ForwardSystem DiscreteProblem::forward_system() const
  {
    return {free_nodes.grid(), nodal.structure, stiffness, load};
  }

  ControlSystem DiscreteProblem::control_system(double beta) const
  {
    return {free_nodes.grid(),
            nodal.structure,
            stiffness,
            observation_mass,
            nodal.structure.equal_masses ? observation_mass : control_mass,
            beta,
            target,
            load};
  }

  double DiscreteProblem::misfit_squared(const Vector &state) const
  {
    if (free_nodes.size() == 0)
      return nodal.remainder_square;
    Vector deviation = state;
    deviation -= restrict_to_free_nodes(nodal.desired_state);
    return std::max(0., observation_mass.matrix_norm_square(deviation) -
                            2 * (deviation * restrict_to_free_nodes(nodal.remainder_moments)) +
                            nodal.remainder_square);
  }

  DiscreteProblem::ControlIntegrals DiscreteProblem::control_integrals(double beta,
                                                                       const Vector &adjoint) const
  {
    const ControlLaw law(beta, sparsity_weight);
    const auto integral_of_power = [&](auto power)
    {
      return nodal.pointwise_control.integrate(adjoint.begin(),
                                               [&](double lambda, const Bounds &bounds)
                                               { return power(law(lambda, bounds)); });
    };
    if (const auto &mass = control_system(beta).control_mass; !mass.empty())
    {
      Vector control = adjoint;
      control /= 2 * beta;
      return {mass.matrix_norm_square(control), 0};
    }
    return {integral_of_power([](double f) { return f * f; }),
            sparsity_weight > 0 ? integral_of_power([](double f) { return std::abs(f); }) : 0};
  }

  DiscreteProblem::Vector
  DiscreteProblem::restrict_to_free_nodes(const std::vector<double> &field) const
  {
    Vector restricted(free_nodes.size());
    free_nodes.for_each([&](std::size_t node, unsigned int i) { restricted[i] = field[node]; });
    return restricted;
  }
} // namespace mlqs::detail
