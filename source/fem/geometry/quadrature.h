#pragma once

#include "fem/geometry/interior.h"

#include <functional>

namespace mlqs::detail
{
  /// What an integral runs over.
  struct Support
  {
    bool cells = true;
    SideSet sides{};

    /// These sides if there are any, and else the cells.
    static Support sides_or_cells(const SideSet &sides) { return {!any(sides), sides}; }
  };

  template <int dim>
  class Quadrature;

  /**
   * Makes the quadrature points of one row of cells after another. One object serves one thread.
   *
   * It maps a whole row at once. FEValues on a triangulation of one row, laid over each row in
   * turn, took five times as long for a pass over 1025 x 1025 mapped cells: 0.28 s against 0.05 s.
   */
  template <int dim>
  class RowQuadrature
  {
  public:
    using Visitor = std::function<void(const Points &)>;

    RowQuadrature(const Quadrature<dim> &whole, const Support &support, double time);

    void for_each_batch(const Index &row, const Visitor &visit);

    bool used_time() const { return evaluators.used_time; }

  private:
    struct List;

    Points whole_cells(const Index &row);
    List faces(const Index &row, unsigned int side) const;
    List cut_volumes(const Index &row) const;
    List cut_sides(const Index &row, unsigned int side) const;
    Points place_list(const Index &row, List list, std::optional<unsigned int> side);
    void map(const Index &row, Points &points);
    void find_jacobians(Points &points) const;
    void weigh_by_depth(Points &points) const;

    const Shape<dim> &shape;
    const Interior<dim> &interior;
    const Mesh<dim> &mesh;
    const Support support;
    const double time;
    /// The x of the Gauss points of a row before the mapping, as [point][cell].
    std::vector<double> gauss_x;
    /// The same at all Gauss points of the cells, if they are radii.
    PointValues gauss_radii;
    Evaluators evaluators;
  };

  /// The quadrature of a whole mesh.
  template <int dim>
  class Quadrature
  {
  public:
    explicit Quadrature(const Shape<dim> &shape)
        : shape(shape)
        , mesh(shape.mesh)
        , interior(shape)
    {
    }

    /// Visits the rows of some layers in order, on this thread.
    void for_each_batch(const Support &support,
                        double time,
                        Range layers,
                        const std::function<void(const Index &row, const Points &)> &visit) const;

    /// Visits the own rows on all threads.
    void for_each_own_batch(
        const Support &support,
        double time,
        const std::function<void(std::size_t number, const Index &row, const Points &)> &visit)
        const;

    /// The sum of what `integral` gives for each batch, on all threads. Collective.
    double sum(const Support &support,
               double time,
               const std::function<double(const Points &)> &integral) const;

    /// Whether some batch meets the condition, at one of the times if it `varies`. Collective.
    bool holds_somewhere(const Support &support,
                         const std::vector<double> &times,
                         bool varies,
                         const std::function<bool(const Points &)> &condition) const;

    const Shape<dim> &shape;
    const Mesh<dim> &mesh;
    const Interior<dim> interior;
  };
} // namespace mlqs::detail
