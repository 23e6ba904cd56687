cmake_minimum_required(VERSION 3.25)
project(omfs VERSION 1.0.0 DESCRIPTION "Tools for the Rio Karma and ReplayTV filesystem" LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Flags.cmake)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
pkg_check_modules(OMFS_ENGINE_LIBS REQUIRED IMPORTED_TARGET libnbd libutf8proc)

add_subdirectory(engine)
add_subdirectory(translator)
add_subdirectory(nbdkit-plugin)

option(OMFS_TESTS "Build the tests, which need GoogleTest" OFF)
if(OMFS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
