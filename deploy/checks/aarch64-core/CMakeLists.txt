# The core and its tests alone, for deploy/checks/aarch64. It needs no library built for the target:
# GoogleTest is compiled here, and the rest is headers, which Debian's cross compiler finds.
cmake_minimum_required(VERSION 3.25)
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_CXX_COMPILER_LAUNCHER ccache)
project(rwz_aarch64 LANGUAGES CXX)

cmake_path(SET root NORMALIZE ${PROJECT_SOURCE_DIR}/../../..)
set(CMAKE_BUILD_TYPE Release)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG")
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)
include(GNUInstallDirs)
include_directories(${root})
add_compile_options(-Wall -Wextra -Werror -Wno-psabi)
# The emulator then needs no libraries, and the C library's functions have names to be counted by.
add_link_options(-static)

add_library(fmt INTERFACE)
target_compile_definitions(fmt INTERFACE FMT_HEADER_ONLY)
add_library(fmt::fmt ALIAS fmt)
add_subdirectory(${root}/server/core core)
# With these, addr2line names the inlined function that an instruction belongs to.
target_compile_options(rwz_core PRIVATE -g1)

set(googletest /usr/src/googletest/googletest)
add_library(gtest STATIC ${googletest}/src/gtest-all.cc ${googletest}/src/gtest_main.cc)
target_include_directories(gtest PRIVATE ${googletest})
target_compile_options(gtest PRIVATE -O0)

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
file(GLOB_RECURSE tests CONFIGURE_DEPENDS ${root}/tests/server/core/*_test.cpp)
add_executable(core_tests ${tests})
target_link_libraries(core_tests PRIVATE gtest rwz_core Eigen3::Eigen fmt::fmt)
target_compile_definitions(core_tests PRIVATE RWZ_TEST_DATA="${root}/tests/data")

add_library(second_method STATIC ${root}/tests/reference/bound_orbit.cpp)
target_link_libraries(second_method PUBLIC fmt::fmt)
target_compile_options(second_method PRIVATE -fcx-limited-range -O2)
add_executable(audit ${root}/tests/audit/audit.cpp ${root}/tests/audit/cases.cpp)
target_link_libraries(audit PRIVATE second_method rwz_core)

add_executable(typical_modes ${root}/tests/bench/typical_modes.cpp)
target_link_libraries(typical_modes PRIVATE rwz_core fmt::fmt)
