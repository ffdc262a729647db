find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp
  math/*.cpp physics/*.cpp motion/*.cpp grid/*.cpp source/*.cpp measure/*.cpp evolution/*.cpp accuracy/*.cpp)
add_library(rwz_core STATIC ${sources} kernels/dispatch.cpp kernels/portable.cpp)
add_library(rwz::core ALIAS rwz_core)
set_target_properties(rwz_core PROPERTIES EXPORT_NAME core POSITION_INDEPENDENT_CODE ON)
target_compile_features(rwz_core PUBLIC cxx_std_20)
target_include_directories(rwz_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(rwz_core SYSTEM PRIVATE ${EIGEN3_INCLUDE_DIR} ${Boost_INCLUDE_DIRS})
target_link_libraries(rwz_core PRIVATE fmt::fmt)
# Complex products need no rescue of infinities: a result that is not finite is refused anyway.
target_compile_options(rwz_core PRIVATE
  $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range -fno-semantic-interposition -Wno-psabi> -fno-math-errno
  $<$<CONFIG:Release>:-O3>)

set_source_files_properties(kernels/portable.cpp math/fourier.cpp math/linear_algebra.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_sources(rwz_core PRIVATE kernels/avx2.cpp kernels/avx512.cpp)
  set_source_files_properties(kernels/avx2.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(kernels/avx512.cpp PROPERTIES COMPILE_OPTIONS "-mavx512f;-mfma")
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  # The compiler would fuse any product with a sum, and a·b − a·b is then not zero. As on x86-64, only
  # the kernels, which are written for it, are fused.
  target_compile_options(rwz_core PUBLIC $<BUILD_INTERFACE:-ffp-contract=off>)
  target_sources(rwz_core PRIVATE kernels/neon.cpp)
  set_source_files_properties(kernels/neon.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
endif()

install(TARGETS rwz_core EXPORT rwzTargets)
install(DIRECTORY include/rwz TYPE INCLUDE)
