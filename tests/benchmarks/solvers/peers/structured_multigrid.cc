#include "solvers/peers/peers.h"

#include <HYPRE_struct_ls.h>
#include <_hypre_struct_mv.h>

#include <stdexcept>

namespace mlqs::benchmark
{
  namespace
  {
    using Solver = HYPRE_StructSolver;
    using Step = HYPRE_Int (*)(Solver, HYPRE_StructMatrix, HYPRE_StructVector, HYPRE_StructVector);

    /// The entry points of one of hypre's two methods.
    struct Method
    {
      HYPRE_Int (*create)(MPI_Comm, Solver *);
      HYPRE_Int (*destroy)(Solver);
      HYPRE_Int (*start_from_zero)(Solver);
      Step setup;
      Step solve;
      std::map<std::string, HYPRE_Int (*)(Solver, HYPRE_Int)> integers;
      std::map<std::string, HYPRE_Int (*)(Solver, HYPRE_Real)> reals;
    };

    class StructuredMultigrid
    {
    public:
      StructuredMultigrid(const Method &method, const PeerMatrix<double> &source, Options options)
          : method(method)
          , grid(source.grid())
      {
        [[maybe_unused]] static const int started = HYPRE_Init();
        const MPI_Comm ranks = grid.ranks->size() > 1 ? MPI_COMM_WORLD : MPI_COMM_SELF;
        const int dimension = static_cast<int>(grid.dimension);
        int lowest[] = {0, 0, static_cast<int>(grid.planes.begin)};
        int highest[] = {static_cast<int>(grid.nx) - 1, static_cast<int>(grid.ny) - 1,
                         static_cast<int>(grid.planes.end) - 1};
        HYPRE_StructGridCreate(ranks, dimension, &boxes);
        HYPRE_StructGridSetExtents(boxes, lowest, highest);
        HYPRE_StructGridAssemble(boxes);

        // A symmetric matrix stores the places up to the centre.
        const int n_places = static_cast<int>(grid.stencil_size());
        const int n_stored = source.symmetric ? n_places / 2 + 1 : n_places;
        HYPRE_StructStencilCreate(dimension, n_stored, &stencil);
        for (int place = 0; place < n_stored; ++place)
        {
          int offset[] = {place % 3 - 1, place / 3 % 3 - 1, place / 9 - 1};
          HYPRE_StructStencilSetElement(stencil, place, offset);
        }
        HYPRE_StructMatrixCreate(ranks, boxes, stencil, &matrix);
        HYPRE_StructMatrixSetSymmetric(matrix, source.symmetric ? 1 : 0);
        HYPRE_StructMatrixInitialize(matrix);
        copy_coefficients(source, n_stored);
        HYPRE_StructMatrixAssemble(matrix);
        for (HYPRE_StructVector *vector : {&given, &found})
        {
          HYPRE_StructVectorCreate(ranks, boxes, vector);
          HYPRE_StructVectorInitialize(*vector);
          HYPRE_StructVectorAssemble(*vector);
        }

        method.create(ranks, &solver);
        method.start_from_zero(solver);
        options.insert({{"MaxIter", 1}, {"Tol", 0.0}});
        for (const auto &[name, value] : options)
          if (method.integers.count(name) != 0)
            method.integers.at(name)(solver, std::get<int>(value));
          else if (method.reals.count(name) != 0)
            method.reals.at(name)(solver, std::get<double>(value));
          else
            throw std::invalid_argument("unknown option " + name);
        if (method.setup(solver, matrix, given, found) != 0)
          throw std::runtime_error("hypre's setup failed");
      }

      StructuredMultigrid(const StructuredMultigrid &) = delete;

      ~StructuredMultigrid()
      {
        method.destroy(solver);
        HYPRE_StructVectorDestroy(found);
        HYPRE_StructVectorDestroy(given);
        HYPRE_StructMatrixDestroy(matrix);
        HYPRE_StructStencilDestroy(stencil);
        HYPRE_StructGridDestroy(boxes);
      }

      void apply(const double *right_hand_side, double *solution)
      {
        for (std::size_t line = 0; line < grid.n_lines(); ++line)
          std::copy_n(right_hand_side + line * grid.nx, grid.nx, line_of(given, line));
        method.solve(solver, matrix, given, found);
        for (std::size_t line = 0; line < grid.n_lines(); ++line)
          std::copy_n(line_of(found, line), grid.nx, solution + line * grid.nx);
      }

    private:
      /// Where a line starts in an array that has a frame of ghost nodes.
      int start_of(std::size_t line, hypre_BoxArray *data_space) const
      {
        hypre_Index first = {0, static_cast<int>(line % grid.ny),
                             static_cast<int>(grid.planes.begin + line / grid.ny)};
        return hypre_BoxIndexRank(hypre_BoxArrayBox(data_space, 0), first);
      }

      double *line_of(HYPRE_StructVector vector, std::size_t line) const
      {
        return hypre_StructVectorBoxData(vector, 0) +
               start_of(line, hypre_StructVectorDataSpace(vector));
      }

      /// Straight into hypre's arrays, which spares a copy.
      void copy_coefficients(const PeerMatrix<double> &source, int n_stored)
      {
        std::vector<double> scratch;
        for (std::size_t line = 0; line < grid.n_lines(); ++line)
        {
          const double *const values = source.line(line, scratch);
          const int start = start_of(line, hypre_StructMatrixDataSpace(matrix));
          for (int place = 0; place < n_stored; ++place)
            std::copy_n(values + place * grid.nx, grid.nx,
                        hypre_StructMatrixBoxData(matrix, 0, place) + start);
        }
      }

      const Method &method;
      const detail::Grid grid;
      HYPRE_StructGrid boxes = nullptr;
      HYPRE_StructStencil stencil = nullptr;
      HYPRE_StructMatrix matrix = nullptr;
      HYPRE_StructVector given = nullptr;
      HYPRE_StructVector found = nullptr;
      Solver solver = nullptr;
    };
  } // namespace

  Inverse<double> pfmg(const PeerMatrix<double> &matrix, const Options &options)
  {
    static const Method method{
        HYPRE_StructPFMGCreate,
        HYPRE_StructPFMGDestroy,
        HYPRE_StructPFMGSetZeroGuess,
        HYPRE_StructPFMGSetup,
        HYPRE_StructPFMGSolve,
        {{"MaxIter", HYPRE_StructPFMGSetMaxIter},
         {"MaxLevels", HYPRE_StructPFMGSetMaxLevels},
         {"NumPostRelax", HYPRE_StructPFMGSetNumPostRelax},
         {"NumPreRelax", HYPRE_StructPFMGSetNumPreRelax},
         {"RelaxType", HYPRE_StructPFMGSetRelaxType},
         {"SkipRelax", HYPRE_StructPFMGSetSkipRelax}},
        {{"JacobiWeight", HYPRE_StructPFMGSetJacobiWeight}, {"Tol", HYPRE_StructPFMGSetTol}}};
    return make_inverse<StructuredMultigrid>(method, matrix, options);
  }

  Inverse<double> smg(const PeerMatrix<double> &matrix, const Options &options)
  {
    static const Method method{HYPRE_StructSMGCreate,
                               HYPRE_StructSMGDestroy,
                               HYPRE_StructSMGSetZeroGuess,
                               HYPRE_StructSMGSetup,
                               HYPRE_StructSMGSolve,
                               {{"MaxIter", HYPRE_StructSMGSetMaxIter},
                                {"NumPostRelax", HYPRE_StructSMGSetNumPostRelax},
                                {"NumPreRelax", HYPRE_StructSMGSetNumPreRelax}},
                               {{"Tol", HYPRE_StructSMGSetTol}}};
    return make_inverse<StructuredMultigrid>(method, matrix, options);
  }
} // namespace mlqs::benchmark
