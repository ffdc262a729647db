# What the archive and the wheel need besides the programs. package.py puts them together.
add_custom_target(portable DEPENDS programs rwz_portable)
add_library(rwz_portable MODULE EXCLUDE_FROM_ALL host_system.cpp)
target_link_libraries(rwz_portable PRIVATE ${CMAKE_DL_LIBS})

foreach(program rwz rwzd)
  add_executable(${program}_launcher EXCLUDE_FROM_ALL launcher.cpp)
  target_compile_definitions(${program}_launcher PRIVATE RWZ_PROGRAM="${program}")
  target_link_options(${program}_launcher PRIVATE -static LINKER:--gc-sections)
  set_target_properties(${program}_launcher PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_dependencies(portable ${program}_launcher)
endforeach()
