#pragma once

#include "fem/geometry/point_values.h"
#include "fem/geometry/reference_cell.h"
#include "problem/formula/point_list.h"

#include <cmath>
#include <functional>
#include <optional>

namespace mlqs::detail
{
  /// One thread's evaluators, which keep what does not change from row to row.
  struct Evaluators
  {
    /// By the address of the formula, and whether the points are a list.
    std::map<std::pair<const Formula *, bool>, RowEvaluator> of;

    /// Some formula that was asked for depends on t.
    bool used_time = false;
  };

  /// Some points that lie outside the shape, and those inside it at which their data are taken.
  struct StandIns
  {
    /// Rising.
    std::vector<std::size_t> indices;
    PointList places;
    /// One and two steps further in, and how many such steps the point itself is away.
    std::array<PointList, 2> further_in;
    std::vector<double> distances;

    /// Extrapolates linearly from the values at the three places to point k itself. The smaller of
    /// the two slopes counts (minmod), so a jump causes no overshoot.
    double continued(std::size_t k, double first, double second, double third) const
    {
      const double near = first - second, far = second - third;
      const bool is_monotone = (near > 0 && far > 0) || (near < 0 && far < 0);
      return first +
             (is_monotone ? distances[k] * (std::abs(near) < std::abs(far) ? near : far) : 0);
    }
  };

  /**
   * A batch of quadrature points in one row of cells, with its geometry. It is either
   *
   * - the Gauss points of all cells of the row, ordered [z][y][x][cell], so that neighbouring cells
   *   fill the SIMD lanes; or
   * - a list of points, cell after cell, on one side or in cells.
   */
  struct Points
  {
    unsigned int dimension = 2;
    /// Those that a message names.
    unsigned int n_axes = 2;
    double time = 0;
    std::size_t size = 0;
    std::size_t n_cells = 0;

    /// In a list: the cell of each point along the row, and its quadrature on the unit cell.
    std::vector<std::size_t> cells;
    std::vector<Coordinates> unit;
    std::vector<double> unit_weights;
    std::vector<Coordinates> unit_normals;

    /// None for points in cells.
    std::optional<unsigned int> side;
    /// The outward unit normal of a side.
    PointVector normal;

    /// The size of the cell or face, as the Jacobian has it at each point, times the depth. In a
    /// list it includes the quadrature weight.
    PointValues measure;
    /// As Mesh::depth().
    PointValues depth{1};
    /// Zero at the Gauss points of cells that are not whole, which only fill up the batch.
    PointValues present{1};
    /// Zero at the points that only keep the matrices of cut cells well conditioned. integral()
    /// leaves them out.
    PointValues in_shape{1};

    bool in_cut_cells = false;
    /// Only with a shape. The flat boundary of a cut cell may pass outside it, and a small feature
    /// may reach into a whole cell.
    std::function<const StandIns &(const Points &)> stand_ins;
    /// Data are their limit from inside, also where the shape includes its boundary.
    bool from_inside = false;
    /// On a side in cut cells, if the cells are integrated too: the points inside them.
    const Points *cut_volume = nullptr;

    bool is_cut() const { return in_cut_cells; }
    bool is_list() const { return !cells.empty(); }

    /// In a list: the first point after `first` that lies in another cell.
    std::size_t end_of_cell(std::size_t first) const
    {
      return std::upper_bound(cells.begin(), cells.end(), cells[first]) - cells.begin();
    }

    Coordinates position(std::size_t i) const
    {
      return lines[i / lines[0].size].point(i % lines[0].size);
    }

    /// Where the data of a point are taken.
    Coordinates data_position(std::size_t i) const;

    /// A point for a message about a formula, with the time if that matters.
    std::string describe(std::size_t i, const Formula &formula) const;

    /// The formula where `needed` is not zero; elsewhere the result is finite and means nothing.
    /// Throws InputError if a needed value is not finite.
    PointValues evaluate(const Formula &formula, const PointValues &needed = 1) const;

    /// The same for values of u, which are continued linearly to points outside the shape. So a
    /// linear state is met exactly.
    PointValues evaluate_state(const Formula &formula, const PointValues &needed) const;

    /// As evaluate(), but any value may be NaN or infinite.
    PointValues evaluate_unchecked(const Formula &formula) const;

    /// The first point that is present and where `condition` is not zero.
    std::optional<std::size_t> find(const PointValues &condition) const;

    /// A Field of the mesh at the points, or its derivative by a unit coordinate.
    PointValues interpolate(const std::vector<double> &field,
                            unsigned int derivative = no_derivative) const;

    PointVector gradient(const std::vector<double> &field) const;

    Points at_time(double other) const
    {
      Points copy = *this;
      copy.time = other;
      for (PointRow &line : copy.lines)
        line.time = other;
      return copy;
    }

    /// A small copy that can still interpolate.
    Points without_geometry() const;

    /// The density times the quadrature weights, which sum to its integral.
    PointValues weighted(const PointValues &density) const;
    double integral(const PointValues &density) const
    {
      return integral_as_assembled(density * in_shape);
    }
    /// With the points that are not `in_shape`.
    double integral_as_assembled(const PointValues &density) const;

    /// Row d is the gradient of unit coordinate d.
    PointTensor inverse_jacobian() const;

    /// One such row times the determinant.
    PointVector cofactors(unsigned int d) const
    {
      return cross(tangents[(d + 1) % 3], tangents[(d + 2) % 3]);
    }

    /// The coordinates, in runs of equal length that formulas take at once, and their storage.
    std::vector<PointRow> lines;
    PointVector coordinates;

    /// Row d is the derivative of the position by unit coordinate d.
    PointTensor tangents;
    PointValues determinant;

    /// Where the corners of the row's first cell stand in a Field.
    std::array<std::size_t, 8> corner_places{};
    Evaluators *evaluators = nullptr;
  };
} // namespace mlqs::detail
