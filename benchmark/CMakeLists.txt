file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(omfs-benchmark ${sources})
target_link_libraries(omfs-benchmark PRIVATE omfs-engine PkgConfig::OMFS_ENGINE_LIBS
                      PkgConfig::TRANSLATOR_LIBS)
target_compile_definitions(omfs-benchmark PRIVATE OMFS_BUILD_DIR="${PROJECT_BINARY_DIR}")
omfs_unite_folders(omfs-benchmark)
