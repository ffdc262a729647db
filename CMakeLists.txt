cmake_minimum_required(VERSION 3.25)
project(rwz VERSION 1.0.0 LANGUAGES C CXX
  DESCRIPTION "Time-domain modes of a small body orbiting a Schwarzschild black hole")

option(RWZ_TESTS "Build the tests and benchmarks" OFF)
option(RWZ_WERROR "Treat warnings as errors" OFF)
set(RWZ_SANITIZE "" CACHE STRING "The argument of -fsanitize=, if any")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
# Only the core is worth the longer compile of -O3.
set(CMAKE_CXX_FLAGS_RELEASE "-O1 -DNDEBUG")
# Abseil's and protobuf's classes are laid out differently without NDEBUG, and Debian's have it.
set(CMAKE_CXX_FLAGS_SANITIZE "-O0 -g1 -DNDEBUG -D_GLIBCXX_ASSERTIONS")
set(CMAKE_CXX_FLAGS_DEBUG "-g -DNDEBUG -D_GLIBCXX_ASSERTIONS")
# Most of a file's compile time is its headers, so the presets compile files in groups.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

include(GNUInstallDirs)
include_directories(${PROJECT_SOURCE_DIR})
add_compile_options(-Wall -Wextra $<$<BOOL:${RWZ_WERROR}>:-Werror>)
add_compile_definitions(RWZ_VERSION="${PROJECT_VERSION}")
if(RWZ_SANITIZE)
  add_compile_options(-fsanitize=${RWZ_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${RWZ_SANITIZE})
endif()

include(cmake/dependencies.cmake NO_POLICY_SCOPE)

add_subdirectory(proto)
add_subdirectory(storage)
add_subdirectory(server)
add_subdirectory(client)
add_custom_target(programs DEPENDS rwz rwzd)
add_subdirectory(deploy)
if(RWZ_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
