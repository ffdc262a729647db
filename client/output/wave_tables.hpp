// The tables and lines of what is made from the waves: harmonics, recoil and memory.
#pragma once

#include <string>
#include <vector>

#include "client/output/records.hpp"
#include "rwz/v1/results.pb.h"

namespace rwz::client {

/// The one of a harmonic's amplitudes at infinity that goes with the job's normalisation.
struct Amplitude {
  std::string name;
  v1::Complex value;
  double error;
};
Amplitude amplitude_at_infinity(const v1::Header& header, const v1::Harmonic& harmonic);

/// It prints nothing for any other event.
void print_wave_table(const v1::Header& header, const v1::Event& event, Page& table);

/// For the results that have no place in a table's or a CSV's rows; none for any other event.
std::vector<std::string> wave_lines(const v1::Event& event);

}  // namespace rwz::client
