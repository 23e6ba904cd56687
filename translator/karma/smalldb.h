// var/smalldb, the index from which a Karma builds its menus: a table of every item's tags.
#pragma once

#include <set>

#include "translator/karma/karma_format.h"

namespace omfs {

// By fid. A row has no `fid` tag.
using IndexRows = std::map<uint32_t, Tags>;

struct Smalldb {
  IndexRows rows;
  std::set<uint32_t> deleted;  // fids whose rows are marked so, and are not in `rows`
};

// Strings are in libkarma's order. Keys that are no column are left out.
std::string encode_smalldb(const IndexRows& rows, uint32_t time);

// Nothing unless all of it has the one form that is known.
std::optional<Smalldb> decode_smalldb(ConstBytes bytes);

// With the keys in the order of the columns, as a player writes them, and then any others.
std::string encode_tag_file(const Tags& tags);

}  // namespace omfs
