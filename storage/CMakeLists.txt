find_package(SQLiteCpp REQUIRED GLOBAL)

add_library(rwz_storage STATIC
  database.cpp job_store.cpp migrations.cpp result_store.cpp scratch_file.cpp token_store.cpp)
target_link_libraries(rwz_storage PRIVATE SQLiteCpp SQLite::SQLite3 ZLIB::ZLIB fmt::fmt)
