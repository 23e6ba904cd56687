# Builds against the installed engine:
#   cmake -S examples/engine -B list-files && cmake --build list-files
cmake_minimum_required(VERSION 3.25)
project(list-files LANGUAGES CXX)

find_package(omfs 1.0 REQUIRED)
add_executable(list-files list_files.cpp)
target_link_libraries(list-files PRIVATE omfs::engine)
