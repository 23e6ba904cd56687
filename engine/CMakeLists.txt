file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
# A header under an internal/ folder is not installed, and may change. Every other one is released.
file(GLOB headers CONFIGURE_DEPENDS */*.h)

add_library(omfs-engine STATIC ${sources})
add_library(omfs::engine ALIAS omfs-engine)
set_target_properties(omfs-engine PROPERTIES EXPORT_NAME engine)
target_sources(omfs-engine PUBLIC FILE_SET HEADERS BASE_DIRS "${PROJECT_SOURCE_DIR}" FILES ${headers})
target_compile_features(omfs-engine PUBLIC cxx_std_20)
target_link_libraries(omfs-engine PUBLIC fmt::fmt PRIVATE PkgConfig::OMFS_ENGINE_LIBS Threads::Threads)
omfs_precompile(omfs-engine)
omfs_unite_folders(omfs-engine)
