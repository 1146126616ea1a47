#pragma once

#include "stack/planes/plane_cycle.h"

#include <array>
#include <map>

// Trilinear elements on the unit cube, and a plain Krylov method, to try the cycle on.
namespace mlqs::testing
{
  using Point = std::array<double, 3>;
  using Vector = std::vector<double>;

  /// The coefficients in a cell, where they are constant.
  struct Material
  {
    Point diffusion{1, 1, 1};
    Point flow{};
    double reaction = 0;
    double observation = 1;
    double control = 1;
    /// Pulls the cell's first node to zero, as a small cut does in Nitsche's method.
    double penalty = 0;
  };

  struct Model
  {
    std::function<Material(const Point &)> material = [](const Point &) { return Material(); };
    /// The axes whose two sides are insulated. The others have Dirichlet data.
    std::array<bool, 3> insulated{};
    bool symmetric = true;
    bool equal_masses = true;
  };

  /// By name.
  const std::map<std::string, Model> &models();

  /// A control problem in balanced form, or K alone if `s` is zero.
  class System
  {
  public:
    /// This rank gets `planes`, or all of them.
    System(const Model &model,
           const GridShape3D &nodes,
           double s,
           const detail::Ranks &ranks = detail::Ranks::alone(),
           detail::Range planes = {0, SIZE_MAX});

    std::size_t size() const { return grid.n_nodes() * (s > 0 ? 2 : 1); }
    Vector multiply(const Vector &x) const;
    double dot(const Vector &x, const Vector &y) const;

    /// The masses times a smooth field.
    Vector right_hand_side() const;

    detail::PlaneCycleSettings settings() const;
    detail::ApproximateInverse cycle(const detail::PlaneCycleSettings &settings) const;

    /// Flexible GMRES to a relative residual of 1e-8. Returns the iterations, or 99 after 60.
    unsigned int solve(const detail::LinearMap &preconditioner, Vector &solution) const;

    /// With the automatic settings.
    unsigned int count_iterations() const;

    detail::Grid grid;
    detail::StepMatrices matrices;
    detail::CycleKind kind;
    double s;
  };
} // namespace mlqs::testing
