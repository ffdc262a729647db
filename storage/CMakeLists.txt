file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(rwz_storage STATIC ${sources})
# CMake 4 has a new name for SQLite's target, and warns of the other.
set(sqlite $<IF:$<TARGET_EXISTS:SQLite3::SQLite3>,SQLite3::SQLite3,SQLite::SQLite3>)
target_link_libraries(rwz_storage PRIVATE SQLiteCpp ${sqlite} ZLIB::ZLIB fmt::fmt)
