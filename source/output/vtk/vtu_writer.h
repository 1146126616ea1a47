#pragma once

#include "base/ranks.h"
#include "output/vtk/drawn_mesh.h"
#include "output/vtk/ghost_layers.h"

#include <iosfwd>

namespace mlqs::detail
{
  /**
   * Writes fields on one mesh as compressed VTU files.
   *
   * deal.II's DataOut takes several times as long, and keeps coordinates in single precision.
   */
  class VtuWriter
  {
  public:
    /// A field of the file, or one component of a vector, whose others follow it.
    struct Array
    {
      std::string name;
      const std::vector<double> *values;
      bool is_double;
      GhostLayers::Planes ghosts = {};
    };

    /// The ranks share the mesh, and construct their writers together. Keeps all references.
    VtuWriter(const Case &problem, const Nodes &nodes, const Ranks &ranks);

    /// Whether this rank has a cell to draw, and so a piece to write.
    bool has_cells() const;

    /// The fields that there are, in single precision where they fit into it. Collective.
    std::vector<Array> arrays_of(const NodalFields &fields) const;

    void write(std::ostream &out, const std::vector<Array> &arrays, double time);

    /// The .pvtu record that joins these pieces.
    std::string record_text(const std::vector<Array> &arrays,
                            const std::vector<std::string> &pieces) const;

  private:
    template <typename Number>
    void write_field(std::ostream &out, const Array &array, double time) const;
    template <typename Number>
    void write_vector(std::ostream &out, const Array *components) const;
    template <typename Number>
    void write_points(std::ostream &out) const;
    template <typename Index>
    void write_cells(std::ostream &out) const;
    void write_mesh(std::ostream &out) const;

    const Case &problem;
    const Ranks &ranks;
    const GhostLayers ghosts;
    const DrawnMesh mesh;
    const bool has_double_points;
    /// The same in every file, so it is kept where a run writes several.
    std::string mesh_text;
  };

  /// ParaView's list of files, each with its time.
  std::string pvd_text(const std::vector<std::pair<double, std::string>> &files);
} // namespace mlqs::detail
