function(omfs_library name)
  list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(${name} STATIC ${sources})
  omfs_precompile(${name})
endfunction()

omfs_library(omfs-views options tree view)
target_link_libraries(omfs-views PUBLIC omfs-engine PRIVATE ZLIB::ZLIB PkgConfig::OMFS_ENGINE_LIBS)
target_compile_definitions(omfs-views PUBLIC OMFS_VERSION="${PROJECT_VERSION}")

omfs_library(omfs-archives archive)
target_link_libraries(omfs-archives PUBLIC omfs-views PkgConfig::LIBARCHIVE
                      PRIVATE ZLIB::ZLIB PkgConfig::ZSTD)

omfs_library(omfs-fuse mount)
target_link_libraries(omfs-fuse PUBLIC omfs-views PkgConfig::FUSE)
target_compile_definitions(omfs-fuse PUBLIC FUSE_USE_VERSION=312)

add_library(omfs-commands STATIC tools/command.cpp tools/json.cpp)
target_link_libraries(omfs-commands PUBLIC omfs-views nlohmann_json::nlohmann_json)

function(omfs_command name main)
  add_executable(${name} tools/${main}_main.cpp)
  target_link_libraries(${name} PRIVATE omfs-commands ${ARGN})
  set_property(GLOBAL APPEND PROPERTY OMFS_COMMANDS ${name})
endfunction()

omfs_command(omfs-export export omfs-archives)
omfs_command(omfs-import import omfs-archives)
omfs_command(omfs-ls ls)
omfs_command(omfs-info info)
omfs_command(omfs-mount mount omfs-fuse)
omfs_command(mkfs.omfs mkfs omfs-archives)
omfs_command(fsck.omfs fsck)
