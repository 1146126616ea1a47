#include "fem/elements.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

namespace mlqs::detail
{
  namespace
  {
    constexpr int dim = 2;
    constexpr unsigned int gauss_points = 3;
    constexpr unsigned int mirror_vertex = 2; // Exclusive or with this swaps bottom and top.

    /**
     * A Triangulation of one row of cells, which is laid over each row of the mesh in turn. One of
     * the whole mesh would take more time to build, and more memory, than all the matrices.
     */
    class Strip
    {
    public:
      using Iterator = dealii::Triangulation<dim>::cell_iterator;

      Strip(const Mesh &mesh, std::size_t length)
          : mesh(mesh)
      {
        dealii::GridGenerator::subdivided_hyper_rectangle(
            triangulation, {static_cast<unsigned int>(length), 1}, {0., 0.}, {1., 1.});
      }

      /// deal.II needs anticlockwise cells, so a mirrored mesh is laid upside down.
      unsigned int vertex_of(unsigned int local_node) const
      {
        return mesh.is_mirrored() ? local_node ^ mirror_vertex : local_node;
      }

      unsigned int face_of(unsigned int side) const
      {
        return mesh.is_mirrored() && side >= 2 ? side ^ 1U : side;
      }

      Iterator cell(std::size_t k) const { return {&triangulation, 0, static_cast<int>(k)}; }

      /// Lays the first cell of the strip over cell (i, j) of the mesh, and the others to its
      /// right.
      void move_to(std::size_t i, std::size_t j)
      {
        for (std::size_t k = 0; k < triangulation.n_active_cells(); ++k)
        {
          const auto nodes = mesh.cell_nodes(i + k, j);
          for (unsigned int n = 0; n < nodes.size(); ++n)
            cell(k)->vertex(vertex_of(n)) = {mesh.point(nodes[n])[0], mesh.point(nodes[n])[1]};
        }
        triangulation.signals.mesh_movement();
      }

    private:
      const Mesh &mesh;
      dealii::Triangulation<dim> triangulation;
    };

    constexpr auto update_element = static_cast<dealii::UpdateFlags>(
        unsigned{dealii::update_values} | unsigned{dealii::update_quadrature_points} |
        unsigned{dealii::update_JxW_values});

    template <typename ElementType>
    void copy_points(const dealii::FEValuesBase<dim> &values, ElementType &element)
    {
      for (unsigned int q = 0; q < ElementType::n_points; ++q)
      {
        element.points[q] = {values.quadrature_point(q)[0], values.quadrature_point(q)[1]};
        element.weights[q] = values.JxW(q);
      }
    }

    void copy_cell(const dealii::FEValues<dim> &values, const Strip &strip, Cell &cell)
    {
      copy_points(values, cell);
      for (unsigned int q = 0; q < Cell::n_points; ++q)
        for (unsigned int n = 0; n < Cell::n_nodes; ++n)
        {
          const auto &gradient = values.shape_grad(strip.vertex_of(n), q);
          cell.gradients[q][n] = {gradient[0], gradient[1]};
          cell.shapes[q][n] = values.shape_value(strip.vertex_of(n), q);
        }
    }

    /// Visits translations of the first cell.
    void walk_uniform_mesh(const Mesh &mesh,
                           const Cell &first,
                           const std::function<void(const Cell &)> &visit)
    {
      const Coordinates &origin = mesh.point(0);
      Cell cell = first;
      for (std::size_t j = 0; j < mesh.n_cells(1); ++j)
        for (std::size_t i = 0; i < mesh.n_cells(0); ++i)
        {
          cell.nodes = mesh.cell_nodes(i, j);
          const Coordinates &corner = mesh.point(cell.nodes[0]);
          for (unsigned int q = 0; q < Cell::n_points; ++q)
            for (unsigned int d = 0; d < dim; ++d)
              cell.points[q][d] = corner[d] + (first.points[q][d] - origin[d]);
          visit(cell);
        }
    }
  } // namespace

  void for_each_cell(const Mesh &mesh, const std::function<void(const Cell &)> &visit)
  {
    Strip strip(mesh, mesh.is_uniform() ? 1 : mesh.n_cells(0));
    const dealii::FE_Q<dim> element(1);
    dealii::FEValues<dim> values(element, dealii::QGauss<dim>(gauss_points),
                                 update_element | dealii::update_gradients);

    Cell cell{};
    for (std::size_t j = 0; j < mesh.n_cells(1); ++j)
    {
      strip.move_to(0, j);
      for (std::size_t i = 0; i < mesh.n_cells(0); ++i)
      {
        values.reinit(strip.cell(i));
        copy_cell(values, strip, cell);
        if (mesh.is_uniform())
          return walk_uniform_mesh(mesh, cell, visit);
        cell.nodes = mesh.cell_nodes(i, j);
        visit(cell);
      }
    }
  }

  void for_each_edge(const Mesh &mesh,
                     const SideSet &sides,
                     const std::function<void(const Edge &)> &visit)
  {
    Strip strip(mesh, 1);
    const dealii::FE_Q<dim> element(1);
    const dealii::QGauss<dim - 1> quadrature(gauss_points);

    Edge edge{};
    for (unsigned int side = 0; side < 2 * dim; ++side)
    {
      const unsigned int normal = side / 2;
      const unsigned int tangent = 1 - normal;
      std::array<std::size_t, dim> position{};
      position[normal] = side % 2 * (mesh.n_cells(normal) - 1);
      for (; sides[side] && position[tangent] < mesh.n_cells(tangent); ++position[tangent])
      {
        strip.move_to(position[0], position[1]);
        // An object that has seen this cell would keep its old vertices.
        dealii::FEFaceValues<dim> values(element, quadrature, update_element);
        values.reinit(strip.cell(0), strip.face_of(side));
        copy_points(values, edge);
        for (unsigned int n = 0; n < Edge::n_nodes; ++n)
        {
          const unsigned int local = dealii::GeometryInfo<dim>::face_to_cell_vertices(side, n);
          edge.nodes[n] = mesh.cell_nodes(position[0], position[1])[local];
          for (unsigned int q = 0; q < Edge::n_points; ++q)
            edge.shapes[q][n] = values.shape_value(strip.vertex_of(local), q);
        }
        // In a mirrored mesh some edges are walked backwards. All must have the same shapes.
        if (edge.shapes[0][0] < edge.shapes[0][1])
        {
          std::reverse(edge.points.begin(), edge.points.end());
          std::reverse(edge.shapes.begin(), edge.shapes.end());
        }
        visit(edge);
      }
    }
  }
} // namespace mlqs::detail
