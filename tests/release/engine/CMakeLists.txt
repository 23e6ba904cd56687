cmake_minimum_required(VERSION 3.25)
project(released-program LANGUAGES CXX)

find_package(omfs 1.0 REQUIRED)

# No installed header may need one that is not installed.
file(STRINGS ../version1/headers.txt headers)
list(TRANSFORM headers REPLACE ".+" "#include \"\\0\"\n")
file(WRITE "${PROJECT_BINARY_DIR}/headers.cpp" ${headers})

add_executable(released-program program.cpp "${PROJECT_BINARY_DIR}/headers.cpp")
target_link_libraries(released-program PRIVATE omfs::engine)
