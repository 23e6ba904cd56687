option(OMFS_WERROR "Treat compiler warnings as errors" OFF)
option(OMFS_UNITY "Compile the files of each folder together: quicker from scratch, slower after an edit" ON)
set(OMFS_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
set(CMAKE_CXX_FLAGS_RELEASE "-O2")

add_compile_options(-Wall -Wextra -Wshadow -Wconversion -Wsign-conversion -Wnon-virtual-dtor
                    -fno-semantic-interposition)
# The standard library checks every index, in a release too: images are untrusted.
add_compile_definitions(_GLIBCXX_ASSERTIONS _FILE_OFFSET_BITS=64)

# Parsing these again for every file is half of the build.
function(omfs_precompile target)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <chrono> <deque> <filesystem>
    <functional> <map> <memory> <mutex> <optional> <set> <span> <string> <thread> <unordered_map>
    <unordered_set> <vector> <fmt/core.h> ${ARGN})
endfunction()

# So names in anonymous namespaces must not repeat within a folder.
function(omfs_unite_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${OMFS_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(RELATIVE_PATH folder BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

if(OMFS_WERROR)
  add_compile_options(-Werror)
endif()
if(OMFS_SANITIZE)
  add_compile_options(-fsanitize=${OMFS_SANITIZE} -fno-sanitize-recover=all -g1 -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${OMFS_SANITIZE})
endif()
# Optimising instrumented code, or checking each pointer beside ASan, takes longer than the tests run.
if(OMFS_SANITIZE AND NOT OMFS_SANITIZE MATCHES "fuzzer")
  add_compile_options(-Og -fno-sanitize=vptr,null,alignment,object-size,pointer-overflow)
endif()
