// The record that a ReplayTV's guide keeps for each recording.
#pragma once

#include <optional>
#include <string>

#include "engine/base/bytes.h"

namespace omfs {

// Software 4.5 and later adds 68 bytes, which hold nothing that is used here.
inline constexpr size_t kShowRecordSize = 444;

// Texts are as they are stored, in no stated encoding.
struct ShowRecord {
  uint32_t id = 0;  // when recording began, in seconds since 1970; it names the files
  bool live = false;
  bool current = false;  // if not, its fields may be out of date
  bool is_film = false;
  uint32_t year = 0;  // of a film, or 0
  uint32_t part = 0;
  uint32_t parts = 0;
  uint32_t minutes = 0;
  std::string title;  // never empty
  std::string episode;
  std::string description;
  std::string actors;
  std::string guests;
  std::string genres;
  std::string producer;
  std::string director;
  std::string station;
};

// Nothing unless `bytes` start with a record that has a title.
std::optional<ShowRecord> decode_show_record(ConstBytes bytes);

// The records in a file of any header and paging. Unreadable bytes may be given as zeros.
std::vector<ShowRecord> find_show_records(ConstBytes file);

}  // namespace omfs
