file(GLOB sources CONFIGURE_DEPENDS
  support/*.cpp remote/*.cpp input/*.cpp output/*.cpp cluster/*.cpp commands/*.cpp)
add_library(rwz_client STATIC ${sources})
target_link_libraries(rwz_client PUBLIC rwz_server CLI11::CLI11 PRIVATE ZLIB::ZLIB)

# rwz finds the module by its place beside the program, in the build as in an installation.
find_package(HDF5 REQUIRED COMPONENTS C)
add_library(rwz_hdf5 MODULE output/hdf5/hdf5_file.cpp)
target_link_libraries(rwz_hdf5 PRIVATE HDF5::HDF5)
set_target_properties(rwz_hdf5 PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/rwz)
install(TARGETS rwz_hdf5 DESTINATION lib/rwz)
target_compile_definitions(rwz_client PRIVATE RWZ_HDF5_MODULE="../lib/rwz/librwz_hdf5.so")

add_executable(rwz main.cpp)
add_dependencies(rwz rwz_hdf5)
target_link_libraries(rwz PRIVATE rwz_client)
install(TARGETS rwz)

# Loading the sixty shared libraries of gRPC takes longer than most circular-orbit jobs, so the client
# takes them from archives where it can. OpenSSL stays shared, and so does all of rwzd, so that the
# system's security updates reach them.
option(RWZ_STATIC_CLIENT "Link gRPC, protobuf and SQLite into rwz statically" ON)
include(CheckLinkerFlag)
find_package(PkgConfig REQUIRED)
pkg_check_modules(grpc QUIET grpc++)
if(RWZ_STATIC_CLIENT AND grpc_FOUND AND NOT RWZ_SANITIZE)
  set(names ${grpc_STATIC_LIBRARIES} protobuf SQLiteCpp sqlite3)
  list(FILTER names INCLUDE REGEX "^(absl_|grpc|gpr|upb|address_sorting|re2|cares|protobuf|SQLiteCpp|sqlite3)")
  list(REMOVE_DUPLICATES names)
  set(archives "")
  foreach(name IN LISTS names)
    find_library(archive_${name} lib${name}.a)
    mark_as_advanced(archive_${name})
    list(APPEND archives ${archive_${name}})
  endforeach()
  if(NOT archives MATCHES NOTFOUND)
    set(ours rwz_client rwz_server rwz_proto rwz_storage)
    list(TRANSFORM ours REPLACE ".+" "$<TARGET_FILE:\\0>")
    set_target_properties(rwz PROPERTIES LINK_LIBRARIES "")
    target_link_options(rwz PRIVATE LINKER:--as-needed LINKER:--gc-sections)
    check_linker_flag(CXX LINKER:-z,pack-relative-relocs,--fatal-warnings packs_relocations)
    target_link_options(rwz PRIVATE $<$<BOOL:${packs_relocations}>:LINKER:-z,pack-relative-relocs>)
    target_link_libraries(rwz PRIVATE
      -Wl,--start-group ${ours} ${archives} -Wl,--end-group rwz_client OpenSSL::SSL ZLIB::ZLIB)
  endif()
endif()
