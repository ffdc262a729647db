// A sweep's results as rows of cells, which are the columns of its CSV and the arrays of its HDF5.
#pragma once

#include <vector>

#include "client/output/fields.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

/// The value of each axis of a grid at the orbit on this line.
std::vector<double> grid_point(const v1::Header& header, int line);

/// Rows can be of any kind of orbit, so these two always have every column. The first is for the
/// orbit's total, and the second for one of its modes, or for none.
std::vector<Cell> orbit_cells(const v1::Header& header, const v1::SweepRow& row);
std::vector<Cell> mode_cells(const v1::Header& header, const v1::SweepRow& row,
                             const v1::ModeFlux* mode);

/// What says which orbit a harmonic belongs to.
std::vector<Cell> harmonic_lead(const v1::Header& header, const v1::SweepRow& row);

}  // namespace rwz::client
