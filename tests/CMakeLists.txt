find_package(GTest REQUIRED)
include(GoogleTest)

set(places OMFS_SOURCE_DIR="${PROJECT_SOURCE_DIR}" OMFS_BUILD_DIR="${PROJECT_BINARY_DIR}")

add_library(omfs-test-scratch STATIC support/scratch.cpp)
target_link_libraries(omfs-test-scratch PUBLIC omfs-engine)
target_compile_definitions(omfs-test-scratch PUBLIC ${places})

add_library(omfs-test-support STATIC support/model.cpp support/damage.cpp
            support/random_editing.cpp fuzz/targets.cpp)
target_link_libraries(omfs-test-support PUBLIC omfs-archives omfs-test-scratch)

add_executable(omfs-random-tree support/random_tree_main.cpp)
target_link_libraries(omfs-random-tree PRIVATE omfs-test-support)

# Linked with libFuzzer only where that is asked for; elsewhere it is just compiled.
if(OMFS_SANITIZE MATCHES "fuzzer")
  add_executable(omfs-fuzz fuzz/main.cpp)
  target_link_options(omfs-fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(omfs-fuzz OBJECT fuzz/main.cpp)
endif()
target_link_libraries(omfs-fuzz PRIVATE omfs-test-support)

# Here for the compiler's and clang-tidy's checks; tests build them against an install.
add_library(omfs-engine-example OBJECT ../examples/engine/list_files.cpp release/engine/program.cpp)
target_link_libraries(omfs-engine-example PRIVATE omfs-engine)

file(GLOB unit_tests CONFIGURE_DEPENDS unit/*.cpp)
add_executable(omfs-unit-tests ${unit_tests})
target_link_libraries(omfs-unit-tests PRIVATE omfs-test-support omfs-fuse GTest::gmock_main)
omfs_precompile(omfs-unit-tests <gmock/gmock.h>)
gtest_discover_tests(omfs-unit-tests TEST_PREFIX unit. NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST
                     PROPERTIES LABELS quick TIMEOUT 600)

set(preload "")
if(OMFS_SANITIZE STREQUAL "thread")
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libtsan.so
                  OUTPUT_VARIABLE preload OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
file(GLOB plugin_tests CONFIGURE_DEPENDS plugin/*.cpp)
add_executable(omfs-plugin-tests ${plugin_tests})
target_compile_definitions(omfs-plugin-tests PRIVATE OMFS_PRELOAD="${preload}")
target_link_libraries(omfs-plugin-tests PRIVATE omfs-test-scratch PkgConfig::OMFS_ENGINE_LIBS
                      GTest::gmock_main)
add_dependencies(omfs-plugin-tests nbdkit-omfs-plugin)
gtest_discover_tests(omfs-plugin-tests TEST_PREFIX plugin. NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST
                     PROPERTIES LABELS quick TIMEOUT 300)

# Each function test_NAME in a shell file is one test. Those in system/ are slow.
file(GLOB scripts CONFIGURE_DEPENDS commands/*.sh release/*.sh system/*.sh)
foreach(script IN LISTS scripts)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}")
  get_filename_component(suite "${script}" NAME_WE)
  file(STRINGS "${script}" functions REGEX "^test_[a-z0-9_]+\\(\\)")
  list(TRANSFORM functions REPLACE "^test_([a-z0-9_]+).*" "\\1")
  foreach(name IN LISTS functions)
    add_test(NAME ${suite}.${name}
             COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/tools/run-case" "${PROJECT_BINARY_DIR}" "${script}" ${name})
    if(script MATCHES "/(commands|release)/[^/]*$")
      set_tests_properties(${suite}.${name} PROPERTIES LABELS quick TIMEOUT 300)
    else()
      set_tests_properties(${suite}.${name} PROPERTIES LABELS system TIMEOUT 900)
    endif()
  endforeach()
endforeach()
