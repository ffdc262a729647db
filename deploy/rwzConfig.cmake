# find_package(rwz) gives the target rwz::core.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
include(${CMAKE_CURRENT_LIST_DIR}/rwzTargets.cmake)
