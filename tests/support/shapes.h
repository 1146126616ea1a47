#pragma once

#include "problem/shapes/facets.h"

#include <cmath>
#include <cstdint>
#include <cstring>
#include <sstream>

// Parts for tests, and their files.
namespace mlqs::testing
{
  using Facets = std::vector<detail::Facet>;

  /// Oriented outwards.
  inline Facets brick(const detail::Coordinates &lower, const detail::Coordinates &upper)
  {
    Facets facets;
    for (std::size_t d = 0; d < 3; ++d)
      for (const bool is_upper : {false, true})
      {
        const auto corner = [&](bool first, bool second)
        {
          detail::Coordinates point{};
          point[d] = (is_upper ? upper : lower)[d];
          point[(d + 1) % 3] = ((is_upper ? first : second) ? upper : lower)[(d + 1) % 3];
          point[(d + 2) % 3] = ((is_upper ? second : first) ? upper : lower)[(d + 2) % 3];
          return point;
        };
        facets.push_back({corner(false, false), corner(true, false), corner(true, true)});
        facets.push_back({corner(false, false), corner(true, true), corner(false, true)});
      }
    return facets;
  }

  /// As a script writes it: with degenerate triangles at the poles, and round-off at the seam.
  inline Facets ball(double radius, int n_latitudes)
  {
    const auto corner = [&](int i, int j)
    {
      const double polar = M_PI * i / n_latitudes, azimuth = M_PI * j / n_latitudes;
      return detail::Coordinates{radius * std::sin(polar) * std::cos(azimuth),
                                 radius * std::sin(polar) * std::sin(azimuth),
                                 radius * std::cos(polar)};
    };
    Facets facets;
    for (int i = 0; i < n_latitudes; ++i)
      for (int j = 0; j < 2 * n_latitudes; ++j)
      {
        facets.push_back({corner(i, j), corner(i + 1, j), corner(i + 1, j + 1)});
        facets.push_back({corner(i, j), corner(i + 1, j + 1), corner(i, j + 1)});
      }
    return facets;
  }

  /// With six digits.
  inline std::string text_stl(const Facets &facets)
  {
    std::ostringstream text;
    text << "solid part\n";
    for (const detail::Facet &facet : facets)
    {
      text << " facet normal 0 0 0\n  outer loop\n";
      for (const auto &[x, y, z] : facet)
        text << "   vertex " << x << ' ' << y << ' ' << z << '\n';
      text << "  endloop\n endfacet\n";
    }
    return text.str() + "endsolid part\n";
  }

  /// Its title starts as a text file does, as that of some CAD programs.
  inline std::string binary_stl(const Facets &facets)
  {
    std::string bytes = "solid part";
    bytes.resize(84 + 50 * facets.size());
    const auto count = static_cast<std::uint32_t>(facets.size());
    std::memcpy(&bytes[80], &count, sizeof count);
    for (std::size_t i = 0; i < facets.size(); ++i)
      for (std::size_t k = 0; k < 9; ++k)
      {
        const auto value = static_cast<float>(facets[i][k / 3][k % 3]);
        std::memcpy(&bytes[96 + 50 * i + 4 * k], &value, sizeof value);
      }
    return bytes;
  }
} // namespace mlqs::testing
