#include <mlqs/precondition/matrix_reference.h>

#include <mlqs/exceptions.h>

#include "adapters/trilinos_ranks.h"
#include "adapters/user_grid.h"
#include "base/parallel.h"
#include "grid/grid_matrix.h"

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_index_access.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <algorithm>
#include <cmath>

namespace mlqs::detail
{
  /// Sorts the entries of the rows of one grid line into its stencils.
  class MatrixReference::LineReader
  {
  public:
    LineReader(const UserGrid &layout, const std::string &name)
        : layout(layout)
        , grid(layout.grid)
        , name(name)
        , coefficients(grid.stencil_size() * grid.nx)
    {
    }

    const double *read(std::size_t line, const MatrixReference &matrix)
    {
      first_node = (grid.planes.begin * grid.ny + line) * grid.nx;
      std::fill(coefficients.begin(), coefficients.end(), 0.0);
      matrix.read_line(*this);
      // A node without an unknown gets a diagonal entry of the size of its neighbours'.
      double *const diagonal = &coefficients[grid.place(0, 0) * grid.nx];
      for (std::size_t i = 0; i < grid.nx && layout.is_partial(); ++i)
        if (layout.row_of(first_node + i) == UserGrid::none)
          diagonal[i] = last_diagonal;
        else if (diagonal[i] != 0)
          last_diagonal = std::abs(diagonal[i]);
      return coefficients.data();
    }

    /// read_row(row, add) must call add(column, value) for each entry of that row.
    template <typename ReadRow>
    void read_rows(const ReadRow &read_row)
    {
      // The ends of a line have other neighbours, so they neither serve as a model nor follow one.
      bool has_model = false;
      for (std::size_t i = 0; i < grid.nx; ++i)
        if (const std::size_t row = layout.row_of(first_node + i);
            row != UserGrid::none &&
            !(has_model && i + 1 < grid.nx && read_like_last_row(read_row, row, i)))
        {
          read_and_check(read_row, row, i);
          has_model = i > 0;
        }
    }

  private:
    /// Most rows list their neighbours in the order of the row before. Returns whether this one
    /// does.
    template <typename ReadRow>
    bool read_like_last_row(const ReadRow &read_row, std::size_t row, std::size_t i)
    {
      std::size_t count = 0;
      std::size_t mismatch = 0;
      double sum = 0;
      read_row(row,
               [&, node = first_node + i](std::size_t unknown, double value)
               {
                 const Neighbour &neighbour = neighbours[count++ % neighbours.size()];
                 mismatch |= layout.node_of(unknown) - node - neighbour.offset;
                 neighbour.coefficients[i] = value;
                 sum += value;
               });
      return mismatch == 0 && std::isfinite(sum);
    }

    template <typename ReadRow>
    [[gnu::noinline]] void read_and_check(const ReadRow &read_row, std::size_t row, std::size_t i)
    {
      for (std::size_t place = 0; place < grid.stencil_size(); ++place)
        coefficients[place * grid.nx + i] = 0;
      neighbours.fill({0, &coefficients[grid.place(0, 0) * grid.nx]});
      std::size_t count = 0;
      read_row(
          row,
          [&, node = first_node + i](std::size_t unknown, double value)
          {
            const std::size_t column = layout.node_of(unknown);
            Neighbour &neighbour = neighbours[count++ % neighbours.size()];
            // The sparsity pattern may be wider than the matrix.
            if (value == 0 && !are_neighbours(node, column))
              return;
            neighbour = {column - node, &coefficients[find_place(node, column, value) * grid.nx]};
            neighbour.coefficients[i] = value;
          });
    }

    bool are_neighbours(std::size_t node, std::size_t other) const
    {
      const auto here = position(node);
      const auto there = position(other);
      return std::equal(here.begin(), here.end(), there.begin(),
                        [](std::size_t a, std::size_t b) { return b + 1 - a <= 2; });
    }

    std::array<std::size_t, 3> position(std::size_t node) const
    {
      return {node % grid.nx, node / grid.nx % grid.ny, node / grid.nx / grid.ny};
    }

    std::size_t find_place(std::size_t node, std::size_t column, double value) const
    {
      const auto describe = [&]
      {
        return "Entry (" + std::to_string(layout.row_of(node)) + ", " +
               std::to_string(layout.row_of(column)) + ") of the " + name;
      };
      if (!std::isfinite(value))
        throw InvalidArgument(describe() + " is not finite.");
      const auto here = position(node);
      const auto there = position(column);
      std::size_t place = 0;
      for (std::size_t d = grid.dimension; d-- > 0; place = 3 * place + there[d] + 1 - here[d])
        if (there[d] + 1 - here[d] > 2)
          throw StructureMismatch(
              describe() + " couples the nodes " + to_text(here) + " and " + to_text(there) +
              ", which are not neighbours on the grid. Most likely the numbering is not line by "
              "line: call mlqs::renumber_lexicographically() before assembling, and no other "
              "renumbering after it. Periodic constraints and elements of higher degree do not fit "
              "either.");
      return place;
    }

    std::string to_text(const std::array<std::size_t, 3> &position) const
    {
      return "(" + std::to_string(position[0]) + ", " + std::to_string(position[1]) +
             (grid.dimension == 3 ? ", " + std::to_string(position[2]) : "") + ")";
    }

    const UserGrid &layout;
    const Grid &grid;
    const std::string &name;
    std::vector<double> coefficients;

    /// Where the entries of the last checked row went, in their order.
    struct Neighbour
    {
      std::size_t offset;
      double *coefficients;
    };
    std::array<Neighbour, 32> neighbours{};
    std::size_t first_node = 0;
    double last_diagonal = 1;
  };

  template <typename Number>
  void MatrixReference::refer_to(const dealii::SparseMatrix<Number> &matrix)
  {
    if (matrix.empty())
      return;
    n_rows = matrix.m();
    n_columns = matrix.n();
    own_rows = {0, n_rows};
    read_line = [&matrix](LineReader &reader)
    {
      reader.read_rows(
          [&matrix](std::size_t row, const auto &add)
          {
            auto entry = matrix.begin(row);
            for (auto count = matrix.get_row_length(row); count > 0; --count, ++entry)
              add(entry->column(), entry->value());
          });
    };
  }

  MatrixReference::MatrixReference(const dealii::SparseMatrix<double> &matrix)
      : address(&matrix)
  {
    refer_to(matrix);
  }

  MatrixReference::MatrixReference(const dealii::SparseMatrix<float> &matrix)
      : address(&matrix)
  {
    refer_to(matrix);
  }

#ifdef MLQS_WITH_EPETRA
  MatrixReference::MatrixReference(const dealii::TrilinosWrappers::SparseMatrix &matrix)
      : address(&matrix)
      , n_rows(matrix.m())
      , n_columns(matrix.n())
  {

    const Epetra_CrsMatrix &stored = matrix.trilinos_matrix();
    if (!stored.Filled())
      throw InvalidArgument("The matrix is still being assembled: call compress() first.");

    const Epetra_Map &rows = stored.RowMap();
    own_rows[0] = rows.NumMyElements() > 0 ? dealii::TrilinosWrappers::min_my_gid(rows) : 0;
    own_rows[1] = own_rows[0] + rows.NumMyElements();
    rows_are_consecutive =
        rows.NumMyElements() == 0 ||
        own_rows[1] == std::size_t{1} + dealii::TrilinosWrappers::max_my_gid(rows);
#ifdef MLQS_WITH_MPI
    if (rows.DistributedGlobal())
      ranks = make_ranks(matrix.get_mpi_communicator());
#endif

    // The wrapper's iterators copy each row.
    read_line = [&stored](LineReader &reader)
    {
      reader.read_rows(
          [&stored](std::size_t row, const auto &add)
          {
            int count = 0;
            double *values = nullptr;
            int *columns = nullptr;
            stored.ExtractMyRowView(
                stored.LRID(static_cast<dealii::TrilinosWrappers::types::int_type>(row)), count,
                values, columns);
            for (int k = 0; k < count; ++k)
              add(dealii::TrilinosWrappers::global_column_index(stored, columns[k]), values[k]);
          });
    };
  }
#endif

  void MatrixReference::check_size(const UserGrid &layout, const std::string &name) const
  {
    const Grid &grid = layout.grid;
    if (n_rows == 0 || n_rows != layout.n_rows || n_columns != n_rows)
      throw ShapeMismatch(
          "The " + name + " is " + std::to_string(n_rows) + " x " + std::to_string(n_columns) +
          ", but needs a row and a column for each of " +
          (layout.is_partial() ? std::to_string(layout.n_rows)
                               : std::to_string(grid.nx) + " x " + std::to_string(grid.ny) +
                                     (grid.dimension == 3 ? " x " + std::to_string(grid.nz) : "")) +
          " nodes." +
          (n_rows < layout.n_rows && !layout.is_partial()
               ? " If the mesh has holes or notches, keep the result of "
                 "renumber_lexicographically() as `const auto grid`: a GridShape forgets them."
               : ""));
  }

  SharedMatrix
  MatrixReference::on(const UserGrid &layout, const std::string &name, unsigned int n_threads) const
  {
    const Grid &grid = layout.grid;
    check_size(layout, name);
    if (grid.ranks->any(own_rows[1] - own_rows[0] != layout.own_rows.size() ||
                        !rows_are_consecutive))
      throw StructureMismatch("The " + name + " is not partitioned as the first matrix is.");

    const auto matrix = std::make_shared<GridMatrix>(grid, false);
    std::exception_ptr failure;
    try
    {
      for_each_part({0, grid.n_lines()}, n_threads,
                    [&](Range lines)
                    {
                      GridMatrix::Writer writer(*matrix, lines.size());
                      LineReader reader(layout, name);
                      for (std::size_t line = lines.begin; line < lines.end; ++line)
                        writer.write(line, reader.read(line, *this));
                    });
    }
    catch (const Error &)
    {
      failure = std::current_exception();
    }
    // No rank may go on to wait for one that has thrown.
    if (grid.ranks->any(failure != nullptr))
      failure ? std::rethrow_exception(failure)
              : throw StructureMismatch("Another rank cannot take its rows of the " + name + ".");
    matrix->symmetric = matrix->is_nearly_symmetric();
    return matrix;
  }
} // namespace mlqs::detail
