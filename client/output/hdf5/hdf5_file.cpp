#include "client/output/hdf5_file.hpp"

#include <hdf5.h>

#include <array>
#include <stdexcept>

namespace rwz::client {
namespace {

template <class Status>
Status checked(Status status) {
  if (status < 0) throw std::runtime_error("the HDF5 file could not be written; is the disk full?");
  return status;
}

// Any of HDF5's identifiers.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  ~Handle() { H5Idec_ref(id_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

class LibraryFile final : public Hdf5File {
 public:
  explicit LibraryFile(const char* path)
      : file_(H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT)) {}

  void add_group(const std::string& name) override {
    const Handle group(H5Gcreate2(file_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  }

  void append_rows(const std::string& dataset, std::span<const double> values) override {
    const std::array<hsize_t, 2> added{values.size() / 3, 3};
    const bool exists = checked(H5Lexists(file_, dataset.c_str(), H5P_DEFAULT)) > 0;
    const Handle data(exists ? H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT)
                             : create(dataset, added));
    std::array<hsize_t, 2> size{};
    checked(H5Sget_simple_extent_dims(Handle(H5Dget_space(data)), size.data(), nullptr));
    const std::array<hsize_t, 2> start{size[0], 0};
    size[0] += added[0];
    checked(H5Dset_extent(data, size.data()));
    const Handle target(H5Dget_space(data));
    checked(
        H5Sselect_hyperslab(target, H5S_SELECT_SET, start.data(), nullptr, added.data(), nullptr));
    checked(H5Dwrite(data, H5T_NATIVE_DOUBLE, Handle(H5Screate_simple(2, added.data(), nullptr)),
                     target, H5P_DEFAULT, values.data()));
    // Closing would write it too, but could not report a failure.
    checked(H5Dflush(data));
  }

  void set_attribute(const std::string& object, const std::string& name,
                     const std::string& value) override {
    const Handle type(H5Tcopy(H5T_C_S1));
    checked(H5Tset_size(type, H5T_VARIABLE));
    checked(H5Tset_cset(type, H5T_CSET_UTF8));
    const char* text = value.c_str();
    write_attribute(object, name, type, static_cast<const void*>(&text));
  }
  void set_attribute(const std::string& object, const std::string& name, double value) override {
    write_attribute(object, name, H5T_NATIVE_DOUBLE, &value);
  }
  void set_attribute(const std::string& object, const std::string& name, int value) override {
    write_attribute(object, name, H5T_NATIVE_INT, &value);
  }

  void close() override { checked(H5Fflush(file_, H5F_SCOPE_GLOBAL)); }

 private:
  hid_t create(const std::string& dataset, const std::array<hsize_t, 2>& chunk) {
    const std::array<hsize_t, 2> empty{0, 3};
    const std::array<hsize_t, 2> largest{H5S_UNLIMITED, 3};
    const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
    checked(H5Pset_chunk(properties, 2, chunk.data()));
    return H5Dcreate2(file_, dataset.c_str(), H5T_IEEE_F64LE,
                      Handle(H5Screate_simple(2, empty.data(), largest.data())), H5P_DEFAULT,
                      properties, H5P_DEFAULT);
  }

  void write_attribute(const std::string& object, const std::string& name, hid_t type,
                       const void* value) {
    const Handle attribute(H5Acreate_by_name(file_, object.c_str(), name.c_str(), type,
                                             Handle(H5Screate(H5S_SCALAR)), H5P_DEFAULT,
                                             H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Awrite(attribute, type, value));
  }

  Handle file_;
};

}  // namespace
}  // namespace rwz::client

rwz::client::Hdf5File* rwz_create_hdf5_file(const char* path) {
  // After a failed write the library's own clean-up at exit can crash, and its messages add
  // nothing.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  return new rwz::client::LibraryFile(path);
}
