add_library(nbdkit-omfs-plugin MODULE plugin.cpp server.cpp)
set_target_properties(nbdkit-omfs-plugin PROPERTIES PREFIX ""
                      LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
target_link_libraries(nbdkit-omfs-plugin PRIVATE omfs-translator PkgConfig::NBDKIT)
target_link_options(nbdkit-omfs-plugin PRIVATE
                    "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
