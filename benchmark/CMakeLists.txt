add_executable(omfs-benchmark main.cpp measure.cpp data.cpp)
target_link_libraries(omfs-benchmark PRIVATE omfs-engine PkgConfig::OMFS_ENGINE_LIBS
                      PkgConfig::LIBARCHIVE)
target_compile_definitions(omfs-benchmark PRIVATE OMFS_BUILD_DIR="${PROJECT_BINARY_DIR}")
