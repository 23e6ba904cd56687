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
find_package(nlohmann_json REQUIRED)
pkg_check_modules(OMFS_ENGINE_LIBS REQUIRED IMPORTED_TARGET libnbd libutf8proc)
pkg_check_modules(TRANSLATOR_LIBS REQUIRED IMPORTED_TARGET libarchive libzstd zlib fuse3>=3.12
                  taglib nettle)
pkg_check_modules(NBDKIT REQUIRED IMPORTED_TARGET nbdkit)

add_subdirectory(engine)
add_subdirectory(translator)
add_subdirectory(nbdkit-plugin)

include(cmake/Install.cmake)
include(cmake/Package.cmake)

option(OMFS_TESTS "Build the tests and the benchmark, which need GoogleTest" OFF)
if(OMFS_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmark)
endif()
