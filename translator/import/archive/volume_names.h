// How the volumes of split sets are named.
#pragma once

#include <string>
#include <vector>

namespace omfs {

bool is_regular_file(const std::string& path);

// Pieces of a file that was cut anywhere: x.001, x.00 or x.aa. Empty if the name is no piece's.
std::string next_piece_name(const std::string& path);
std::string first_piece_name(const std::string& path);

// x.part1.rar, or x.rar and x.r00. The likeliest comes first.
std::vector<std::string> next_rar_names(const std::string& path);
std::string first_rar_name(const std::string& path);  // empty if the name does not tell

// Whoever runs `tar -M` chooses the names: x1.tar and x2.tar, or x.tar and x.tar-2.
std::vector<std::string> next_tar_names(const std::string& path);

}  // namespace omfs
