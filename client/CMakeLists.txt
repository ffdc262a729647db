file(GLOB sources CONFIGURE_DEPENDS
  support/*.cpp remote/*.cpp input/*.cpp output/*.cpp cluster/*.cpp commands/*.cpp)
add_library(rwz_client STATIC ${sources})
target_link_libraries(rwz_client PUBLIC rwz_server CLI11::CLI11 PRIVATE ZLIB::ZLIB)

# rwz finds the module by its place beside the program, in the build as in an installation.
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

# The archives must all be beside gRPC's library, as any others may not match the headers. The
# result is empty if one is missing.
function(find_archives result)
  set(${result} "" PARENT_SCOPE)
  get_target_property(library gRPC::grpc++ LOCATION)
  cmake_path(GET library PARENT_PATH folder)
  find_package(PkgConfig QUIET)
  if(NOT PKG_CONFIG_FOUND OR NOT EXISTS ${folder}/libgrpc++.a)
    return()
  endif()
  # pkg_check_modules would ask twenty questions, and each about Abseil takes about a second.
  execute_process(
    COMMAND ${CMAKE_COMMAND} -E env --modify PKG_CONFIG_PATH=path_list_prepend:${folder}/pkgconfig
            ${PKG_CONFIG_EXECUTABLE} --static --libs-only-l grpc++ protobuf
    OUTPUT_VARIABLE flags RESULT_VARIABLE failed ERROR_QUIET)
  if(failed)
    return()
  endif()
  separate_arguments(archives UNIX_COMMAND "${flags} -lSQLiteCpp -lsqlite3")
  list(FILTER archives INCLUDE REGEX
    "^-l(absl_|grpc|gpr|upb|utf8_|address_sorting|re2|cares|protobuf|SQLiteCpp|sqlite3)")
  list(REMOVE_DUPLICATES archives)
  list(TRANSFORM archives REPLACE "^-l(.+)" "${folder}/lib\\1.a")
  foreach(archive IN LISTS archives)
    if(NOT EXISTS ${archive})
      return()
    endif()
  endforeach()
  set(${result} ${archives} PARENT_SCOPE)
endfunction()

if(RWZ_STATIC_CLIENT AND NOT RWZ_SANITIZE)
  find_archives(archives)
  if(NOT archives)
    message(STATUS "rwz will load gRPC as shared libraries, since an archive or pkg-config is missing")
  else()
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
