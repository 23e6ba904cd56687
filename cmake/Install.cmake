include(CMakePackageConfigHelpers)

get_property(commands GLOBAL PROPERTY OMFS_COMMANDS)
install(TARGETS ${commands})

# `nbdkit omfs` looks only in nbdkit's own folder, whatever our prefix. So an install for the whole
# system (/usr or /usr/local) puts the plugin there, and any other keeps it under its prefix. The
# prefix may be given as late as `cmake --install`, so this is decided then.
pkg_get_variable(nbdkit_plugin_dir nbdkit plugindir)
set(OMFS_PLUGIN_DIR "" CACHE PATH "Where to install the nbdkit plugin, instead of the usual place")
configure_file(cmake/install-by-prefix.cmake.in install-by-prefix.cmake @ONLY)
install(CODE "set(plugin \"$<TARGET_FILE:nbdkit-omfs-plugin>\")")
install(SCRIPT "${PROJECT_BINARY_DIR}/install-by-prefix.cmake")

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/omfs")
install(TARGETS omfs-engine EXPORT omfs-targets
        FILE_SET HEADERS DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/omfs")
install(EXPORT omfs-targets NAMESPACE omfs:: DESTINATION "${package_dir}")
write_basic_package_version_file(omfs-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/omfs-config.cmake "${PROJECT_BINARY_DIR}/omfs-config-version.cmake"
        DESTINATION "${package_dir}")

find_program(SCDOC scdoc REQUIRED)
find_program(GZIP gzip REQUIRED)
file(GLOB manuals CONFIGURE_DEPENDS docs/man/*.scd nbdkit-plugin/*.scd)
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/man")
foreach(source IN LISTS manuals)
  get_filename_component(page "${source}" NAME_WLE)
  string(REGEX MATCH "[0-9]$" section "${page}")
  add_custom_command(OUTPUT "man/${page}.gz" DEPENDS "${source}"
                     COMMAND "${SCDOC}" < "${source}" > "man/${page}"
                     COMMAND "${GZIP}" -9nf "man/${page}")
  list(APPEND pages "man/${page}.gz")
  install(FILES "${PROJECT_BINARY_DIR}/man/${page}.gz"
          DESTINATION "${CMAKE_INSTALL_MANDIR}/man${section}")
endforeach()
add_custom_target(manual ALL DEPENDS ${pages})

foreach(command IN LISTS commands)
  install(FILES translator/tools/completion.bash RENAME ${command}
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
endforeach()

install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS PATTERN man EXCLUDE)
