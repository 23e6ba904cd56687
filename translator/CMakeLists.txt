# One library: each program takes from it only what it calls, and scripts/lint keeps the folders apart.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "_main\\.cpp$")
add_library(omfs-translator STATIC ${sources})
omfs_precompile(omfs-translator)
omfs_unite_folders(omfs-translator)
target_link_libraries(omfs-translator PUBLIC omfs-engine PkgConfig::OMFS_ENGINE_LIBS
                      PkgConfig::TRANSLATOR_LIBS nlohmann_json::nlohmann_json)
target_link_options(omfs-translator INTERFACE LINKER:--as-needed)
target_compile_definitions(omfs-translator PUBLIC OMFS_VERSION="${PROJECT_VERSION}"
                           FUSE_USE_VERSION=312 ZLIB_CONST)

# tools/NAME_main.cpp is omfs-NAME, or NAME.omfs for those that mkfs(8) and fsck(8) run.
file(GLOB mains CONFIGURE_DEPENDS tools/*_main.cpp)
foreach(main IN LISTS mains)
  string(REGEX REPLACE ".*/(.*)_main\\.cpp$" "omfs-\\1" name "${main}")
  string(REGEX REPLACE "^omfs-(mkfs|fsck)$" "\\1.omfs" name "${name}")
  add_executable(${name} "${main}")
  target_link_libraries(${name} PRIVATE omfs-translator)
  set_property(GLOBAL APPEND PROPERTY OMFS_COMMANDS ${name})
endforeach()
