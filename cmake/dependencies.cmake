# Finds all that the build needs, and names everything that is missing in one message. The least
# versions are those of Debian 12, the oldest that is tried. docs/building.md has the same list.

# Boost's own CMake package takes the place of the module that CMake 3.30 retired.
if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW)
endif()

set(missing_dependencies "")

macro(report_missing what debian_package why)
  list(APPEND missing_dependencies "  ${what}: ${why} (Debian: ${debian_package})")
endmacro()

# require(PACKAGE LEAST_VERSION DEBIAN_PACKAGE [OPTIONS of find_package] [AFTER variables HEADER file])
#
# The version is compared here, as many packages would refuse to stand in for an earlier major
# version. Some packages end the whole run if one that they need is missing. So unless all the
# variables of AFTER are true, only the package's HEADER is looked for.
macro(require package least debian_package)
  cmake_parse_arguments(wanted "" HEADER "OPTIONS;AFTER" ${ARGN})
  set(can_load TRUE)
  foreach(needed IN LISTS wanted_AFTER)
    if(NOT ${needed})
      set(can_load FALSE)
    endif()
  endforeach()
  if(can_load)
    find_package(${package} ${wanted_OPTIONS} QUIET)
    set(is_there ${${package}_FOUND})
  else()
    unset(is_there)
    if(NOT CMAKE_DISABLE_FIND_PACKAGE_${package})
      find_path(is_there ${wanted_HEADER} NO_CACHE)
    endif()
  endif()

  # CMake's own modules give the version under other names.
  string(TOUPPER ${package} capitals)
  set(version "")
  foreach(name ${capitals}_VERSION_STRING ${capitals}_VERSION ${package}_VERSION)
    if(${name})
      set(version ${${name}})
    endif()
  endforeach()

  set(what "${package} ${least} or later")
  if("${least}" STREQUAL any)
    set(what ${package})
    set(version "")
  endif()
  if(NOT is_there AND ${package}_CONSIDERED_VERSIONS AND can_load)
    list(REMOVE_DUPLICATES ${package}_CONSIDERED_VERSIONS)
    list(JOIN ${package}_CONSIDERED_VERSIONS " and " version)
    report_missing("${what}" ${debian_package} "found ${version}, which cannot be used")
  elseif(NOT is_there)
    report_missing("${what}" ${debian_package} "not found")
  elseif(version AND version VERSION_LESS ${least})
    report_missing("${what}" ${debian_package} "found only ${version}")
  endif()
endmacro()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12)
  report_missing("GCC 12 or later" g++ "found only ${CMAKE_CXX_COMPILER_VERSION}")
elseif(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 14)
  report_missing("Clang 14 or later" clang "found only ${CMAKE_CXX_COMPILER_VERSION}")
endif()

find_package(Threads REQUIRED)
require(OpenSSL 3.0 libssl-dev)
require(ZLIB 1.2 zlib1g-dev)

# From version 22 protobuf needs Abseil, which only its own CMake package knows. Debian's has none,
# and is found by CMake's module.
find_package(Protobuf CONFIG QUIET)
if(Protobuf_FOUND)
  require(Protobuf 3.21 libprotobuf-dev OPTIONS CONFIG)
else()
  require(Protobuf 3.21 libprotobuf-dev OPTIONS MODULE)
endif()
if(NOT TARGET protobuf::protoc)
  find_program(Protobuf_PROTOC_EXECUTABLE protoc)
  if(Protobuf_FOUND OR NOT Protobuf_PROTOC_EXECUTABLE)
    report_missing("protoc of the same version as Protobuf" protobuf-compiler "not found")
  endif()
endif()
find_program(RWZ_GRPC_PLUGIN grpc_cpp_plugin HINTS ${gRPC_ROOT}/bin ${gRPC_DIR}/../../../bin)
mark_as_advanced(RWZ_GRPC_PLUGIN)
if(NOT RWZ_GRPC_PLUGIN)
  report_missing("grpc_cpp_plugin of the same version as gRPC" protobuf-compiler-grpc "not found")
endif()
require(gRPC 1.51 libgrpc++-dev OPTIONS CONFIG
  AFTER RWZ_GRPC_PLUGIN Protobuf_FOUND OPENSSL_FOUND ZLIB_FOUND HEADER grpcpp/grpcpp.h)

require(Boost 1.74 libboost-dev)
require(Eigen3 3.4 libeigen3-dev OPTIONS 3.4 NO_MODULE)
require(SQLite3 3.40 libsqlite3-dev)
require(SQLiteCpp 3.2 libsqlitecpp-dev AFTER SQLite3_FOUND HEADER SQLiteCpp/SQLiteCpp.h)
require(fmt 9.1 libfmt-dev)
require(spdlog 1.10 libspdlog-dev AFTER fmt_FOUND HEADER spdlog/spdlog.h)
require(CLI11 2.1 libcli11-dev)
require(prometheus-cpp 1.0 prometheus-cpp-dev AFTER ZLIB_FOUND HEADER prometheus/exposer.h)
require(HDF5 1.10 libhdf5-dev OPTIONS COMPONENTS C)
if(RWZ_TESTS)
  require(GTest 1.12 libgtest-dev)
  require(rapidcheck any librapidcheck-dev)
  require(benchmark 1.7 libbenchmark-dev)
endif()

if(missing_dependencies)
  list(JOIN missing_dependencies "\n" lines)
  message(FATAL_ERROR "The build of rwz needs these:\n${lines}\n"
    "If they are installed in a folder of their own, add it to CMAKE_PREFIX_PATH. "
    "docs/building.md says how to get them, with or without root.")
endif()
