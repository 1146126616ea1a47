#include "solvers/peers/peers.h"

#include <Epetra_CrsMatrix.h>
#include <Epetra_IntSerialDenseVector.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

#include <memory>

namespace mlqs::benchmark
{
  namespace
  {
    class TrilinosMl
    {
    public:
      TrilinosMl(const PeerMatrix<double> &matrix, const Options &options)
          : map(matrix.size(), 0, Epetra_MpiComm(MPI_COMM_SELF))
          , copy(Copy, map, map, 0)
      {
        // Several times faster than inserting row by row. Epetra owns the three arrays.
        copy.ExpertExtractIndexOffset().Size(map.NumMyElements() + 1);
        copy.ExpertExtractIndices().Size(matrix.capacity());
        copy.ExpertExtractValues() = new double[matrix.capacity()];
        matrix.write_compressed_rows(copy.ExpertExtractIndexOffset().Values(),
                                     copy.ExpertExtractIndices().Values(),
                                     copy.ExpertExtractValues());
        copy.ExpertStaticFillComplete(map, map);

        Teuchos::ParameterList parameters;
        ML_Epetra::SetDefaults(option<std::string>(options, "default values", "SA"), parameters);
        parameters.set("ML output", 0);
        for (const auto &entry : options)
          std::visit([&](const auto &value) { parameters.set(entry.first, value); }, entry.second);
        hierarchy = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(copy, parameters);
      }

      void apply(const double *right_hand_side, double *solution) const
      {
        Epetra_Vector result(View, map, solution);
        hierarchy->ApplyInverse(Epetra_Vector(View, map, const_cast<double *>(right_hand_side)),
                                result);
      }

    private:
      Epetra_Map map;
      Epetra_CrsMatrix copy;
      std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> hierarchy;
    };
  } // namespace

  Inverse<double> trilinos_ml(const PeerMatrix<double> &matrix, const Options &options)
  {
    return make_inverse<TrilinosMl>(matrix, options);
  }
} // namespace mlqs::benchmark
