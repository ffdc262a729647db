#include "client/output/hdf5_file.hpp"

#include <hdf5.h>

#include <stdexcept>
#include <vector>

namespace rwz::client {
namespace {

// HDF5 1.14 can crash as it closes what it could not write. So after a failure nothing is closed:
// the file is thrown away, and the program ends.
bool has_failed = false;

template <class Status>
Status checked(Status status) {
  if (status >= 0) return status;
  has_failed = true;
  throw std::runtime_error("the HDF5 file could not be written; is the disk full?");
}

// Any of HDF5's identifiers.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  ~Handle() {
    if (!has_failed) H5Idec_ref(id_);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

using Shape = std::vector<hsize_t>;

hid_t text_type() {
  const hid_t type = checked(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  return type;
}

hid_t stored_type(Hdf5File::Numbers kind) {
  return kind == Hdf5File::Numbers::whole ? H5T_STD_I32LE : H5T_IEEE_F64LE;
}

hid_t space_of(const Shape& shape, const hsize_t* largest = nullptr) {
  return shape.empty() ? H5Screate(H5S_SCALAR)
                       : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), largest);
}

class LibraryFile final : public Hdf5File {
 public:
  explicit LibraryFile(const char* path)
      : file_(H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT)) {}

  void add_group(const std::string& name) override {
    const Handle group(H5Gcreate2(file_, name.c_str(), H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
  }

  void append_rows(const std::string& dataset, std::span<const double> values) override {
    append(dataset, {values.size() / 3, 3}, values, Numbers::real);
  }
  void append_numbers(const std::string& dataset, std::span<const double> values,
                      Numbers kind) override {
    append(dataset, {values.size()}, values, kind);
  }

  void write_numbers(const std::string& dataset, const std::vector<size_t>& shape,
                     std::span<const double> values, Numbers kind) override {
    write(dataset, Shape(shape.begin(), shape.end()), stored_type(kind), H5T_NATIVE_DOUBLE,
          values.data());
  }
  void write_texts(const std::string& dataset, const std::vector<size_t>& shape,
                   std::span<const std::string> texts) override {
    std::vector<const char*> starts;
    for (const std::string& text : texts) starts.push_back(text.c_str());
    const Handle type(text_type());
    write(dataset, Shape(shape.begin(), shape.end()), type, type,
          static_cast<const void*>(starts.data()));
  }

  void set_attribute(const std::string& object, const std::string& name,
                     const std::string& value) override {
    const Handle type(text_type());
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
  void append(const std::string& dataset, const Shape& added, std::span<const double> values,
              Numbers kind) {
    const bool exists = checked(H5Lexists(file_, dataset.c_str(), H5P_DEFAULT)) > 0;
    const Handle data(exists ? H5Dopen2(file_, dataset.c_str(), H5P_DEFAULT)
                             : create(dataset, added, kind));
    Shape size = added;
    checked(H5Sget_simple_extent_dims(Handle(H5Dget_space(data)), size.data(), nullptr));
    Shape start(size.size());
    start[0] = size[0];
    size[0] += added[0];
    checked(H5Dset_extent(data, size.data()));
    const Handle target(H5Dget_space(data));
    checked(
        H5Sselect_hyperslab(target, H5S_SELECT_SET, start.data(), nullptr, added.data(), nullptr));
    checked(H5Dwrite(data, H5T_NATIVE_DOUBLE, Handle(space_of(added)), target, H5P_DEFAULT,
                     values.data()));
    // Closing would write it too, but could not report a failure.
    checked(H5Dflush(data));
  }

  hid_t create(const std::string& dataset, const Shape& chunk, Numbers kind) {
    Shape empty = chunk;
    Shape largest = chunk;
    empty[0] = 0;
    largest[0] = H5S_UNLIMITED;
    const Handle properties(H5Pcreate(H5P_DATASET_CREATE));
    checked(H5Pset_chunk(properties, static_cast<int>(chunk.size()), chunk.data()));
    return H5Dcreate2(file_, dataset.c_str(), stored_type(kind),
                      Handle(space_of(empty, largest.data())), H5P_DEFAULT, properties,
                      H5P_DEFAULT);
  }

  void write(const std::string& dataset, const Shape& shape, hid_t stored, hid_t given,
             const void* values) {
    const Handle data(H5Dcreate2(file_, dataset.c_str(), stored, Handle(space_of(shape)),
                                 H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));
    checked(H5Dwrite(data, given, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
    checked(H5Dflush(data));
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
