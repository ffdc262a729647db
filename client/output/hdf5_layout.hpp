// The ways to lay a job's results out in an HDF5 file, and what they share.
#pragma once

#include <memory>
#include <string>

#include "client/output/fields.hpp"
#include "client/output/hdf5_file.hpp"
#include "client/output/output.hpp"

namespace rwz::client {

/// For a waveform, and for the jobs whose results are tables. The file must outlive them.
std::unique_ptr<Output> sxs_layout(Hdf5File& file);
std::unique_ptr<Output> array_layout(Hdf5File& file);

/// An attribute for each singular field that is present.
void set_attributes(Hdf5File& file, const std::string& object, const Message& message,
                    const std::string& prefix);
/// Those of the header, with its notes.
void describe_job(Hdf5File& file, const std::string& object, const v1::Header& header);

}  // namespace rwz::client
