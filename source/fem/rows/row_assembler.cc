#include "fem/assembler.h"

#include "base/parallel.h"
#include "fem/rows/row_integrals.h"

#include <utility>

namespace mlqs::detail
{
  namespace
  {
    MLQS_SIMD_CLONES void
    add_to(double *__restrict result, double sign, const double *terms, std::size_t n)
    {
      for (std::size_t i = 0; terms && i < n; ++i)
        result[i] += sign * terms[i];
    }

    /// All that the integrals of a batch depend on.
    struct Signature
    {
      Signature(const Points &points, Integrand on_unit_cell)
          : cells(points.cells)
          , unit(points.unit)
          , integrand(std::move(on_unit_cell))
      {
      }

      bool operator==(const Signature &other) const
      {
        return integrand.matrix == other.integrand.matrix &&
               integrand.load == other.integrand.load && cells == other.cells && unit == other.unit;
      }

      std::vector<std::size_t> cells;
      std::vector<Coordinates> unit;
      Integrand integrand;
    };

    /**
     * Integrates line of nodes by line, on all threads. Each thread integrates the rows of cells
     * around its lines, so that no two write to one place and the result does not depend on their
     * number. A row with the same integrand as its neighbour is not integrated again.
     */
    template <int dim>
    class RowAssembler : public Assembler<dim>
    {
    public:
      using Assembler<dim>::Assembler;
      using Assembler<dim>::mesh;
      using typename Assembler<dim>::MatrixRequest;

      AssembledMatrix matrix(const MatrixRequest &request, double time) const override;
      AssembledLoad load(const Form &form, const Support &support, double time) const override;

    private:
      class Sweep;

      /// Calls work(thread, sweep, own lines of nodes). Tells whether a formula used t.
      bool on_all_threads(const Form &form,
                          const Support &support,
                          double time,
                          const std::function<void(unsigned int, Sweep &, Range)> &work) const;
    };
  } // namespace

  /// One thread's pass over consecutive lines of nodes. It keeps the rows of cells that later
  /// lines need.
  template <int dim>
  class RowAssembler<dim>::Sweep
  {
  public:
    Sweep(const Assembler<dim> &assembler,
          const Form &form,
          const Support &support,
          double time,
          bool reports)
        : quadrature(assembler.quadrature, support, time)
        , mesh(assembler.mesh)
        , form(form)
        , observer(reports ? &assembler.observer : nullptr)
        , rows(2 * mesh.n_cells[1])
    {
    }

    /// Calls visit(first node) for each line, after turning to it.
    template <typename Visitor>
    void for_each_line(Range lines, const Visitor &visit)
    {
      const std::size_t lines_between_reports = 1 + (1 << 16) / mesh.n_nodes[0];
      for (std::size_t line = lines.begin; line < lines.end; ++line)
      {
        const Index first{0, line % mesh.n_nodes[1],
                          mesh.own_planes.begin + line / mesh.n_nodes[1]};
        turn_to(first);
        visit(first);
        const std::size_t done = line + 1 - lines.begin;
        if (observer && (done % lines_between_reports == 0 || done == lines.size()))
          observer->progress("Assembly",
                             static_cast<double>(done) / static_cast<double>(lines.size()));
      }
    }

    /// Adds the rows of the present line, as [place in the stencil][node].
    void add_stencils(double *stencils) const
    {
      const std::size_t size = 3 * mesh.n_nodes[0];
      for (unsigned int test = 0; test < n_edges; ++test)
        for (unsigned int trial = 0; trial < n_edges && around[test]; ++trial)
        {
          const unsigned int along_z = dim == 3 ? 1 + trial / 2 - test / 2 : 0;
          add_to(stencils + (1 + trial % 2 - test % 2 + 3 * along_z) * size, 1,
                 around[test]->integrals.diagonals(test, trial), size);
        }
    }

    void add_load(double *load) const
    {
      for (unsigned int edge = 0; edge < n_edges; ++edge)
        if (around[edge])
          add_to(load, 1, around[edge]->integrals.load_of(edge), mesh.n_nodes[0]);
    }

    RowQuadrature<dim> quadrature;
    Traits traits;
    /// The rows around the present line have the integrals of those around the last.
    bool repeats_last_line = false;

  private:
    static constexpr unsigned int n_edges = RowIntegrals<dim>::n_edges;

    struct Row
    {
      std::vector<Signature> signatures;
      RowIntegrals<dim> integrals;
    };
    using SharedRow = std::shared_ptr<const Row>;

    void turn_to(const Index &line)
    {
      const std::array<SharedRow, n_edges> before = around;
      // From the lowest row on. An index of -1 wraps round to a large one.
      for (unsigned int edge = n_edges; edge-- > 0;)
      {
        const Index row{0, line[1] - edge % 2, line[2] - edge / 2};
        around[edge] = nullptr;
        if (row[1] >= mesh.n_cells[1] || row[2] >= mesh.n_cells[2])
          continue;
        SharedRow &kept = kept_row(row[1], row[2]);
        around[edge] = kept ? kept : integrate(row);
        kept = edge + 1 < n_edges ? around[edge] : nullptr;
      }
      repeats_last_line = around == before;
    }

    SharedRow &kept_row(std::size_t j, std::size_t k) { return rows[2 * j + k % 2]; }

    SharedRow integrate(const Index &row)
    {
      std::vector<Points> batches;
      std::vector<Signature> signatures;
      quadrature.for_each_batch(row,
                                [&](const Points &points)
                                {
                                  Integrand integrand;
                                  form(points, integrand);
                                  traits.add(integrand.traits);
                                  signatures.emplace_back(points, on_unit_cell(points, integrand));
                                  batches.push_back(points);
                                });
      for (const SharedRow &nearby : {latest, kept_row(row[1], row[2] + 1)})
        if (nearby && nearby->signatures == signatures)
          return latest = nearby;

      RowIntegrals<dim> integrals(mesh.n_cells[0]);
      for (std::size_t b = 0; b < batches.size(); ++b)
        integrals.add(batches[b], signatures[b].integrand);
      return latest = std::make_shared<const Row>(Row{std::move(signatures), std::move(integrals)});
    }

    const Mesh<dim> &mesh;
    const Form &form;
    Observer *observer;
    /// Of two layers.
    std::vector<SharedRow> rows;
    SharedRow latest;
    /// The row that has the present line as each of its edges.
    std::array<SharedRow, n_edges> around;
  };

  namespace
  {
    /// Turns the stencils of a line of the mesh into those of a line of the grid.
    template <int dim>
    void eliminate(const typename Assembler<dim>::MatrixRequest &request,
                   const Mesh<dim> &mesh,
                   const Index &first,
                   std::size_t line,
                   const double *of_mesh,
                   double *of_grid,
                   std::vector<AssembledMatrix::FixedEntry> &fixed_entries)
    {
      const Grid &grid = request.rows.grid;
      const std::size_t offset = request.rows.offset[0];
      const std::size_t first_place = request.rows.first_place(line);
      for (unsigned int place = 0; place < grid.stencil_size(); ++place)
        std::copy_n(of_mesh + place * mesh.n_nodes[0] + offset, grid.nx, of_grid + place * grid.nx);

      for (std::size_t i = 0; i < grid.nx; ++i)
        if (!request.rows.is_free(first_place + i))
        {
          for (unsigned int place = 0; place < grid.stencil_size(); ++place)
            of_grid[place * grid.nx + i] = 0;
          of_grid[grid.place(0, 0) * grid.nx + i] = request.idle_diagonal.value_or(0);
        }

      for (unsigned int other = 0; other < grid.stencil_size() / 3; ++other)
      {
        const Index neighbour{0, first[1] + other % 3 - 1, dim == 3 ? first[2] + other / 3 - 1 : 0};
        if (neighbour[1] >= mesh.n_nodes[1] || neighbour[2] >= mesh.n_nodes[2])
          continue;
        for (std::size_t x = 0, column = mesh.place(neighbour); x < mesh.n_nodes[0]; ++x, ++column)
          for (unsigned int diagonal = 0; !request.columns.is_free(column) && diagonal < 3;
               ++diagonal)
            if (const std::size_t i = x + 1 - diagonal - offset;
                i < grid.nx && request.rows.is_free(first_place + i))
            {
              double &entry = of_grid[(3 * other + diagonal) * grid.nx + i];
              if (entry != 0 && request.needs_fixed_entries)
                fixed_entries.push_back({line * grid.nx + i, column, entry});
              entry = 0;
            }
      }
    }

    /// Gives the next line the fixed entries of the last, which start at `first`.
    void repeat_fixed_entries(std::vector<AssembledMatrix::FixedEntry> &entries,
                              std::size_t first,
                              std::size_t row_step,
                              std::size_t place_step)
    {
      for (const std::size_t end = entries.size(); first < end; ++first)
        entries.push_back({entries[first].row + row_step, entries[first].place + place_step,
                           entries[first].value});
    }
  } // namespace

  template <int dim>
  bool RowAssembler<dim>::on_all_threads(
      const Form &form,
      const Support &support,
      double time,
      const std::function<void(unsigned int, Sweep &, Range)> &work) const
  {
    const Range lines{0, mesh.n_nodes[1] * mesh.own_planes.size()};
    std::vector<char> used_time(mesh.n_threads);
    run_tasks(mesh.n_threads,
              [&](unsigned int thread)
              {
                Sweep sweep(*this, form, support, time, thread == 0);
                work(thread, sweep, lines.part(thread, mesh.n_threads));
                used_time[thread] = sweep.quadrature.used_time();
              });
    return mesh.ranks.any(std::count(used_time.begin(), used_time.end(), true) > 0);
  }

  template <int dim>
  AssembledMatrix RowAssembler<dim>::matrix(const MatrixRequest &request, double time) const
  {

    const Grid &grid = request.rows.grid;
    const auto matrix = std::make_shared<GridMatrix>(grid, false);
    AssembledMatrix result{{mesh.zero_field()}, matrix, {}, {}};
    result.fixed_entries.resize(mesh.n_threads);
    std::vector<Traits> traits_by_thread(mesh.n_threads);
    const auto work = [&](unsigned int thread, Sweep &sweep, Range lines)
    {
      const std::size_t n = mesh.n_nodes[0];
      GridMatrix::Writer writer(*matrix, lines.size());
      std::vector<double> of_mesh, of_grid(matrix->line_size());
      std::vector<AssembledMatrix::FixedEntry> fixed_entries;
      std::size_t first_entry_of_line = 0;
      const auto write_line = [&](const Index &first)
      {
        double *const moments = &result.moments[mesh.place(first)];
        sweep.add_load(moments);
        const std::size_t j = first[1] - request.rows.offset[1];
        const std::size_t k = first[2] - request.rows.offset[2];
        if (j >= grid.ny || !grid.planes.contains(k))
          return;

        const std::size_t line = j + grid.ny * (k - grid.planes.begin);
        const std::size_t first_entry_before =
            std::exchange(first_entry_of_line, fixed_entries.size());
        if (sweep.repeats_last_line && request.rows.repeats_line_before(first) &&
            request.columns.repeats_line_before(first))
        {
          repeat_fixed_entries(fixed_entries, first_entry_before, grid.nx, n);
          return writer.repeat(line, line - 1);
        }

        of_mesh.assign(grid.stencil_size() * n, 0);
        sweep.add_stencils(of_mesh.data());
        if (request.idle_diagonal)
        {
          double *const diagonal = &of_mesh[grid.place(0, 0) * n];
          std::fill_n(diagonal, n, 0.);
          for (unsigned int place = 0; place < grid.stencil_size(); ++place)
            if (place != grid.place(0, 0))
              add_to(diagonal, -1, &of_mesh[place * n], n);
          add_to(diagonal, 1, moments, n);
        }
        eliminate<dim>(request, mesh, first, line, of_mesh.data(), of_grid.data(), fixed_entries);
        writer.write(line, of_grid.data());
      };
      sweep.for_each_line(lines, write_line);
      result.fixed_entries[thread] = std::move(fixed_entries);
      traits_by_thread[thread] = sweep.traits;
    };
    result.varies_in_time = on_all_threads(request.form, request.support, time, work);

    Traits &traits = result.traits;
    for (const Traits &part : traits_by_thread)
      traits.add(part);
    traits = {!mesh.ranks.any(!traits.symmetric), !mesh.ranks.any(!traits.coercive),
              mesh.ranks.largest(traits.peclet)};
    matrix->symmetric = traits.symmetric && &request.rows == &request.columns;
    return result;
  }

  template <int dim>
  AssembledLoad RowAssembler<dim>::load(const Form &form, const Support &support, double time) const
  {
    AssembledLoad result{mesh.zero_field()};
    const auto work = [&](unsigned int, Sweep &sweep, Range lines)
    {
      sweep.for_each_line(lines, [&](const Index &first)
                          { sweep.add_load(&result.moments[mesh.place(first)]); });
    };
    result.varies_in_time = on_all_threads(form, support, time, work);
    return result;
  }

  template <int dim>
  std::unique_ptr<Assembler<dim>> make_row_assembler(const Quadrature<dim> &quadrature,
                                                     Observer &observer)
  {
    return std::make_unique<RowAssembler<dim>>(quadrature, observer);
  }

  template std::unique_ptr<Assembler<2>> make_row_assembler(const Quadrature<2> &, Observer &);
  template std::unique_ptr<Assembler<3>> make_row_assembler(const Quadrature<3> &, Observer &);
} // namespace mlqs::detail
