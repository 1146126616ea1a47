#include <mlqs/precondition/matrix_reference.h>

#include <mlqs/exceptions.h>

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_index_access.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace mlqs::detail
{
  /// Sorts the entries of one row into its stencil.
  class MatrixReference::Row
  {
  public:
    Row(const GridShape &grid, const std::string &name, std::size_t node, double *stencil)
        : node(node)
        , nx(grid.nx)
        , i(node % grid.nx)
        , name(name)
        , stencil(stencil)
    {
      std::fill_n(stencil, 9, 0.0);
    }

    void add(std::size_t column, double value)
    {
      // The sparsity pattern may be wider than the matrix.
      if (value == 0)
        return;
      if (!std::isfinite(value))
        throw InvalidArgument(describe(column) + " is not finite.");
      const std::size_t line_start = node - i;
      const int dy = column < line_start ? -1 : column < line_start + nx ? 0 : 1;
      const std::size_t x = column - line_start - dy * nx;
      if (x >= nx || x + 1 < i || x > i + 1)
        refuse(column);
      stencil[3 * dy + 4 + x - i] = value;
    }

    const std::size_t node;

  private:
    std::string describe(std::size_t column) const
    {
      return "Entry (" + std::to_string(node) + ", " + std::to_string(column) + ") of the " + name;
    }

    [[noreturn]] void refuse(std::size_t column) const
    {
      const auto place = [this](std::size_t k)
      { return "(" + std::to_string(k % nx) + ", " + std::to_string(k / nx) + ")"; };
      throw StructureMismatch(
          describe(column) + " couples the nodes " + place(node) + " and " + place(column) +
          ", which are not neighbours on the grid. Most likely the numbering is not line by line: "
          "call mlqs::renumber_lexicographically() before assembling. Periodic constraints and "
          "elements of higher degree do not fit either.");
    }

    const std::size_t nx;
    const std::size_t i;
    const std::string &name;
    double *const stencil;
  };

  namespace
  {
    /// Up to the round-off of assembly, which is relative to the two diagonal entries.
    bool agree(const double *row, const double *other_row, int place)
    {
      const double difference = row[place] - other_row[8 - place];
      return difference == 0 || std::abs(difference) <= 1e-13 * std::sqrt(std::abs(row[4])) *
                                                            std::sqrt(std::abs(other_row[4]));
    }

    /// Reads every row, whatever the answer.
    bool is_symmetric(const StencilMatrix<double> &matrix)
    {
      const auto [nx, ny] = matrix.grid;
      // Each line has a row of zeros at both ends.
      std::vector<double> line(9 * (nx + 2));
      std::vector<double> below = line;
      bool symmetric = true;
      for (std::size_t j = 0; j < ny; ++j, line.swap(below))
      {
        matrix.read_rows(j * nx, 1, nx, &line[9]);
        for (std::size_t at = 9; at <= 9 * nx && symmetric; at += 9)
          symmetric = agree(&line[at], &below[at - 9], 0) && agree(&line[at], &below[at], 1) &&
                      agree(&line[at], &below[at + 9], 2) && agree(&line[at], &line[at - 9], 3);
      }
      return symmetric;
    }
  } // namespace

  template <typename Number>
  void MatrixReference::refer_to(const dealii::SparseMatrix<Number> &matrix)
  {
    if (matrix.empty())
      return;
    n_rows = matrix.m();
    n_columns = matrix.n();
    read_row = [&matrix](Row &row)
    {
      for (auto entry = matrix.begin(row.node), end = matrix.end(row.node); entry != end; ++entry)
        row.add(entry->column(), entry->value());
    };
  }

  MatrixReference::MatrixReference(const dealii::SparseMatrix<double> &matrix)
  {
    refer_to(matrix);
  }

  MatrixReference::MatrixReference(const dealii::SparseMatrix<float> &matrix)
  {
    refer_to(matrix);
  }

#ifdef DEAL_II_WITH_TRILINOS
  MatrixReference::MatrixReference(const dealii::TrilinosWrappers::SparseMatrix &matrix)
      : n_rows(matrix.m())
      , n_columns(matrix.n())
  {
    if (matrix.local_size() != matrix.m())
      throw StructureMismatch("The matrix is distributed, and the factorisation is serial.");
    const Epetra_CrsMatrix &stored = matrix.trilinos_matrix();
    if (!stored.Filled())
      throw InvalidArgument("The matrix is still being assembled: call compress() first.");

    // The wrapper's iterators copy each row.
    read_row = [&stored](Row &row)
    {
      int count = 0;
      double *values = nullptr;
      int *columns = nullptr;
      stored.ExtractMyRowView(
          stored.LRID(static_cast<dealii::TrilinosWrappers::types::int_type>(row.node)), count,
          values, columns);
      for (int k = 0; k < count; ++k)
        row.add(dealii::TrilinosWrappers::global_column_index(stored, columns[k]), values[k]);
    };
  }
#endif

  StencilMatrix<double> MatrixReference::on(const GridShape &grid, const std::string &name) const
  {
    if (n_rows == 0 || n_rows != grid.n_nodes() || n_columns != n_rows)
      throw ShapeMismatch("The " + name + " is " + std::to_string(n_rows) + " x " +
                          std::to_string(n_columns) +
                          ", but needs a row and a column for each of " + std::to_string(grid.nx) +
                          " x " + std::to_string(grid.ny) + " nodes.");

    StencilMatrix<double> view{grid, 1, false, {}};
    view.read_rows = [grid, name, read = read_row](std::size_t first, std::size_t stride,
                                                   std::size_t count, double *stencils)
    {
      for (std::size_t k = 0; k < count; ++k)
      {
        Row row(grid, name, first + k * stride, stencils + 9 * k);
        read(row);
      }
    };
    view.symmetric = is_symmetric(view);
    return view;
  }
} // namespace mlqs::detail
