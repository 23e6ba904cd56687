find_package(GTest REQUIRED)
include(GoogleTest)

set(places OMFS_SOURCE_DIR="${PROJECT_SOURCE_DIR}" OMFS_BUILD_DIR="${PROJECT_BINARY_DIR}")

add_library(omfs-test-scratch STATIC support/scratch.cpp)
target_link_libraries(omfs-test-scratch PUBLIC omfs-engine)
target_compile_definitions(omfs-test-scratch PUBLIC ${places})

file(GLOB fuzz_targets CONFIGURE_DEPENDS fuzz/targets/*.cpp)
list(TRANSFORM fuzz_targets REPLACE ".*/(.*)\\.cpp$" "void fuzz_\\1(ConstBytes input)" OUTPUT_VARIABLE declarations)
list(TRANSFORM fuzz_targets REPLACE ".*/(.*)\\.cpp$" "{\"\\1\", fuzz_\\1}" OUTPUT_VARIABLE rows)
list(JOIN rows ", " rows)
file(CONFIGURE OUTPUT fuzz_targets.inc CONTENT
     "${declarations};\ninline constexpr auto kFuzzTargets = std::to_array<FuzzTarget>({${rows}});\n")

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
list(FILTER support EXCLUDE REGEX "(_main|/scratch)\\.cpp$")
add_library(omfs-test-support STATIC ${support} fuzz/harness.cpp ${fuzz_targets})
target_include_directories(omfs-test-support PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(omfs-test-support PUBLIC omfs-translator omfs-test-scratch)
omfs_precompile(omfs-test-support)
omfs_unite_folders(omfs-test-support)

# support/A_B_main.cpp is the program omfs-A-B.
file(GLOB mains CONFIGURE_DEPENDS support/*_main.cpp)
foreach(main IN LISTS mains)
  string(REGEX REPLACE ".*/(.*)_main\\.cpp$" "omfs-\\1" name "${main}")
  string(REPLACE _ - name "${name}")
  add_executable(${name} "${main}")
  target_link_libraries(${name} PRIVATE omfs-test-support)
endforeach()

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

file(GLOB_RECURSE unit_tests CONFIGURE_DEPENDS engine/*.cpp translator/*.cpp fuzz/*_test.cpp)
add_executable(omfs-unit-tests ${unit_tests})
target_link_libraries(omfs-unit-tests PRIVATE omfs-test-support GTest::gmock_main)
# Optimising GoogleTest's macros would take longer than running them.
target_compile_options(omfs-unit-tests PRIVATE -O0)
omfs_precompile(omfs-unit-tests <gmock/gmock.h>)
omfs_unite_folders(omfs-unit-tests)
gtest_discover_tests(omfs-unit-tests TEST_PREFIX unit. NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST
                     PROPERTIES LABELS quick TIMEOUT 600)

set(preload "")
if(OMFS_SANITIZE STREQUAL "thread")
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libtsan.so
                  OUTPUT_VARIABLE preload OUTPUT_STRIP_TRAILING_WHITESPACE)
endif()
file(GLOB plugin_tests CONFIGURE_DEPENDS nbdkit-plugin/*.cpp)
add_executable(omfs-plugin-tests ${plugin_tests})
omfs_unite_folders(omfs-plugin-tests)
target_compile_definitions(omfs-plugin-tests PRIVATE OMFS_PRELOAD="${preload}")
target_link_libraries(omfs-plugin-tests PRIVATE omfs-test-scratch PkgConfig::OMFS_ENGINE_LIBS
                      GTest::gmock_main)
add_dependencies(omfs-plugin-tests nbdkit-omfs-plugin)
gtest_discover_tests(omfs-plugin-tests TEST_PREFIX plugin. NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST
                     PROPERTIES LABELS quick TIMEOUT 300)

# Each function test_NAME in a shell file is one test. Those in system/ are slow.
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS *.sh)
foreach(script IN LISTS scripts)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}")
  get_filename_component(suite "${script}" NAME_WE)
  file(STRINGS "${script}" functions REGEX "^test_[a-z0-9_]+\\(\\)")
  list(TRANSFORM functions REPLACE "^test_([a-z0-9_]+).*" "\\1")
  foreach(name IN LISTS functions)
    add_test(NAME ${suite}.${name}
             COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/tools/run-case" "${PROJECT_BINARY_DIR}" "${script}" ${name})
    if(NOT script MATCHES "/system/[^/]*$")
      set_tests_properties(${suite}.${name} PROPERTIES LABELS quick TIMEOUT 300)
    else()
      set_tests_properties(${suite}.${name} PROPERTIES LABELS system TIMEOUT 900)
    endif()
  endforeach()
endforeach()
