find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
set(RWZ_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that has pytest, grpcio, numpy and h5py")

# One program for each folder, run as one test.
function(add_unit_tests name folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE GTest::gtest_main rapidcheck fmt::fmt ${ARGN})
  target_compile_definitions(${name} PRIVATE RWZ_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=20230622" TIMEOUT 900)
endfunction()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
add_unit_tests(core_tests server/core rwz_core Eigen3::Eigen)
add_unit_tests(storage_tests storage rwz_storage SQLiteCpp)
add_unit_tests(server_tests server rwz_server)
add_unit_tests(client_tests client rwz_client)

# The system tests drive the built programs, each file as one test.
file(GLOB scripts CONFIGURE_DEPENDS system/test_*.py)
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM name)
  add_test(NAME ${name} COMMAND ${RWZ_PYTHON} -B -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "RWZ_BUILD=${PROJECT_BINARY_DIR}" TIMEOUT 900)
endforeach()

find_package(Boost 1.74 REQUIRED)
add_executable(frequency_domain reference/frequency_domain.cpp)
target_link_libraries(frequency_domain PRIVATE Boost::headers fmt::fmt)
target_compile_options(frequency_domain PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range> $<$<CONFIG:Release>:-O2>)
set_target_properties(frequency_domain PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

find_package(benchmark REQUIRED)
add_executable(kernels_bench bench/kernels.cpp)
target_link_libraries(kernels_bench PRIVATE rwz_core rwz_storage fmt::fmt benchmark::benchmark_main)
set_target_properties(kernels_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
