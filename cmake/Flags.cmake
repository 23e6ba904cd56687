option(OMFS_WERROR "Treat compiler warnings as errors" OFF)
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

if(OMFS_WERROR)
  add_compile_options(-Werror)
endif()
if(OMFS_SANITIZE)
  add_compile_options(-fsanitize=${OMFS_SANITIZE} -fno-sanitize-recover=all -O1 -g1 -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${OMFS_SANITIZE})
endif()
