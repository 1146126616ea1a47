#include "solvers/peers/peers.h"

#include <HYPRE_parcsr_ls.h>
#include <_hypre_parcsr_mv.h>

#include <stdexcept>

namespace mlqs::benchmark
{
  namespace
  {
    void set_option(HYPRE_Solver solver, const std::string &name, const Options::mapped_type &value)
    {
      static const std::map<std::string, HYPRE_Int (*)(HYPRE_Solver, HYPRE_Int)> integers{
          {"AggInterpType", HYPRE_BoomerAMGSetAggInterpType},
          {"AggNumLevels", HYPRE_BoomerAMGSetAggNumLevels},
          {"CoarsenType", HYPRE_BoomerAMGSetCoarsenType},
          {"InterpType", HYPRE_BoomerAMGSetInterpType},
          {"KeepTranspose", HYPRE_BoomerAMGSetKeepTranspose},
          {"MaxLevels", HYPRE_BoomerAMGSetMaxLevels},
          {"MaxCoarseSize", HYPRE_BoomerAMGSetMaxCoarseSize},
          {"ModuleRAP2", HYPRE_BoomerAMGSetModuleRAP2},
          {"Nodal", HYPRE_BoomerAMGSetNodal},
          {"NumFunctions", HYPRE_BoomerAMGSetNumFunctions},
          {"NumPaths", HYPRE_BoomerAMGSetNumPaths},
          {"NumSweeps", HYPRE_BoomerAMGSetNumSweeps},
          {"PMaxElmts", HYPRE_BoomerAMGSetPMaxElmts},
          {"RAP2", HYPRE_BoomerAMGSetRAP2},
          {"RelaxOrder", HYPRE_BoomerAMGSetRelaxOrder},
          {"RelaxType", HYPRE_BoomerAMGSetRelaxType},
          {"SmoothNumLevels", HYPRE_BoomerAMGSetSmoothNumLevels},
          {"SmoothType", HYPRE_BoomerAMGSetSmoothType}};
      static const std::map<std::string, HYPRE_Int (*)(HYPRE_Solver, HYPRE_Real)> reals{
          {"MaxRowSum", HYPRE_BoomerAMGSetMaxRowSum},
          {"RelaxWt", HYPRE_BoomerAMGSetRelaxWt},
          {"StrongThreshold", HYPRE_BoomerAMGSetStrongThreshold},
          {"TruncFactor", HYPRE_BoomerAMGSetTruncFactor}};

      if (integers.count(name) != 0)
        integers.at(name)(solver, std::get<int>(value));
      else if (reals.count(name) != 0)
        reals.at(name)(solver, std::get<double>(value));
      else
        throw std::invalid_argument("unknown BoomerAMG option " + name);
    }

    class BoomerAmg
    {
    public:
      BoomerAmg(const PeerMatrix<double> &matrix, const Options &options)
          : size(matrix.size())
      {
        [[maybe_unused]] static const int started = HYPRE_Init();

        // Filling hypre's arrays in place is several times faster than its IJ interface.
        copy = hypre_ParCSRMatrixCreate(MPI_COMM_SELF, size, size, nullptr, nullptr, 0,
                                        matrix.capacity(), 0);
        hypre_ParCSRMatrixInitialize(copy);
        hypre_CSRMatrix *rows = hypre_ParCSRMatrixDiag(copy);
        hypre_CSRMatrixNumNonzeros(rows) = matrix.write_compressed_rows(
            hypre_CSRMatrixI(rows), hypre_CSRMatrixJ(rows), hypre_CSRMatrixData(rows));
        hypre_CSRMatrixReorder(rows);

        HYPRE_BoomerAMGCreate(&solver);
        HYPRE_BoomerAMGSetMaxIter(solver, 1);
        HYPRE_BoomerAMGSetTol(solver, 0);
        for (const auto &[name, value] : options)
          set_option(solver, name, value);
        if (HYPRE_BoomerAMGSetup(solver, copy, source, destination) != 0)
          throw std::runtime_error("BoomerAMG's setup failed");
      }

      BoomerAmg(const BoomerAmg &) = delete;

      ~BoomerAmg()
      {
        HYPRE_BoomerAMGDestroy(solver);
        hypre_ParVectorDestroy(destination);
        hypre_ParVectorDestroy(source);
        hypre_ParCSRMatrixDestroy(copy);
      }

      void apply(const double *right_hand_side, double *solution)
      {
        hypre_VectorData(hypre_ParVectorLocalVector(source)) =
            const_cast<double *>(right_hand_side);
        hypre_VectorData(hypre_ParVectorLocalVector(destination)) = solution;
        hypre_ParVectorSetConstantValues(destination, 0);
        HYPRE_BoomerAMGSolve(solver, copy, source, destination);
      }

    private:
      /// A vector that will point to the caller's array.
      hypre_ParVector *make_view() const
      {
        hypre_ParVector *vector = hypre_ParVectorCreate(MPI_COMM_SELF, size, nullptr);
        hypre_VectorOwnsData(hypre_ParVectorLocalVector(vector)) = 0;
        return vector;
      }

      int size;
      hypre_ParVector *source = make_view();
      hypre_ParVector *destination = make_view();
      hypre_ParCSRMatrix *copy = nullptr;
      HYPRE_Solver solver = nullptr;
    };
  } // namespace

  Inverse<double> boomer_amg(const PeerMatrix<double> &matrix, const Options &options)
  {
    return make_inverse<BoomerAmg>(matrix, options);
  }
} // namespace mlqs::benchmark
