find_package(SQLiteCpp REQUIRED GLOBAL)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(rwz_storage STATIC ${sources})
target_link_libraries(rwz_storage PRIVATE SQLiteCpp SQLite::SQLite3 ZLIB::ZLIB fmt::fmt)
