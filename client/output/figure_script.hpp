// A figure in gnuplot's language.
#pragma once

#include <string>

#include "client/output/figure.hpp"

namespace rwz::client {

/// It prints the image. Every curve must have a point to show, and every panel a curve or a tile.
std::string gnuplot_script(const Figure& figure, const std::string& extension);

}  // namespace rwz::client
