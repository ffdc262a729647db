// Writing an HDF5 file. The library and all that it needs take longer to load than most jobs take
// to run, so they live in a module that only --output loads.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace rwz::client {

/// Every method throws std::runtime_error. Objects are named by their path from the root.
class Hdf5File {
 public:
  enum class Numbers { real, whole };

  virtual ~Hdf5File() = default;
  virtual void add_group(const std::string& name) = 0;
  /// Rows of three numbers; the first call makes the dataset.
  virtual void append_rows(const std::string& dataset, std::span<const double> values) = 0;
  /// The same for a list of numbers.
  virtual void append_numbers(const std::string& dataset, std::span<const double> values,
                              Numbers kind) = 0;
  /// Whole arrays, with the last index varying fastest. An empty shape is that of a scalar.
  virtual void write_numbers(const std::string& dataset, const std::vector<size_t>& shape,
                             std::span<const double> values, Numbers kind) = 0;
  virtual void write_texts(const std::string& dataset, const std::vector<size_t>& shape,
                           std::span<const std::string> texts) = 0;
  virtual void set_attribute(const std::string& object, const std::string& name,
                             const std::string& value) = 0;
  virtual void set_attribute(const std::string& object, const std::string& name, double value) = 0;
  virtual void set_attribute(const std::string& object, const std::string& name, int value) = 0;
  virtual void close() = 0;
};

}  // namespace rwz::client

/// The module's one entry. It replaces the file, and the caller owns the result.
extern "C" rwz::client::Hdf5File* rwz_create_hdf5_file(const char* path);
