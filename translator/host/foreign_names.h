// The names that other systems and their programs take.
#pragma once

#include "engine/base/names.h"

namespace omfs {

// With underscores for the characters that Windows refuses.
std::string without_forbidden(std::string_view utf8);

// The same for names that differ only in case.
std::string fold_case(std::string_view utf8);

// Allows what Windows, macOS and Linux all open. Names that differ only in case clash.
NameRule fat_name_rule(const std::string& charset);

// Also leaves out what a player takes for part of a URL. Names that look the same clash.
NameRule portable_name_rule(const std::string& charset);

// A portable name in ASCII and at most 64 bytes, for a filesystem that refuses even that one.
std::string as_plainest_name(std::string_view portable);

}  // namespace omfs
