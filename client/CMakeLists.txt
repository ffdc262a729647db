file(GLOB sources CONFIGURE_DEPENDS *.cpp output/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(rwz_client STATIC ${sources})
target_link_libraries(rwz_client PUBLIC rwz_server CLI11::CLI11)

add_executable(rwz main.cpp)
target_link_libraries(rwz PRIVATE rwz_client)
install(TARGETS rwz)
