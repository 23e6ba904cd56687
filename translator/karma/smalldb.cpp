#include "translator/karma/smalldb.h"

#include <array>

namespace omfs {
namespace {

enum Type : uint8_t { kWord = 0, kText = 1, kBinary = 2, kByte = 3, kShort = 4 };

struct Column {
  std::string_view key;
  Type type;
  bool indexed = false;

  size_t width() const { return type == kWord ? 4 : type == kShort ? 2 : 1; }
};

// clang-format off
constexpr auto kColumns = std::to_array<Column>({
    {"fid", kWord, true}, {"offset", kWord}, {"trailer", kWord}, {"duration", kWord},
    {"length", kWord}, {"samplerate", kWord}, {"ctime", kWord, true}, {"options", kWord},
    {"bpm", kWord}, {"rms", kWord}, {"stddev", kWord}, {"normalisation", kWord},
    {"play_last", kWord, true}, {"play_count_limit", kShort}, {"play_count", kShort},
    {"tracknr", kByte, true}, {"file_id", kByte}, {"marked", kByte},
    {"playlist", kBinary}, {"profile", kBinary},
    {"type", kText}, {"codec", kText}, {"artist", kText}, {"source", kText}, {"title", kText},
    {"bitrate", kText}, {"genre", kText}, {"year", kText}, {"rid", kText},
    {"fid_generation", kWord}, {"profiler_version", kWord}, {"replay_gain_peak", kWord},
    {"replay_gain_radio", kWord}, {"replay_gain_audiophile", kWord},
    {"bytes_silence_sof", kWord}, {"bytes_silence_eof", kWord},
});
// clang-format on

constexpr uint32_t kFormat = 2;
constexpr size_t kLeastRowBytes = 100;
constexpr size_t kRecordTailBytes = 28;  // the columns from fid_generation on

void put(std::string& out, uint64_t value, size_t width = 4) {
  for (size_t byte = 0; byte < width; ++byte) out += static_cast<char>(value >> (8 * byte));
}

// What follows the format and the time.
std::string schema() {
  std::string out;
  for (const size_t word : {size_t{8}, size_t{3}, kColumns.size()}) put(out, word);
  std::string keys;
  for (const Column& column : kColumns) {
    put(out, column.type);
    put(out, column.indexed ? 1 : 0);
    keys.append(column.key).append(" ");
  }
  put(out, keys.size());
  return out + keys;
}

std::string_view sort_key(std::string_view text, const Column& column) {
  const bool has_article = text.starts_with("The ") || text.starts_with("the ");
  return column.key == "artist" && has_article ? text.substr(4) : text;
}

void put_texts(std::string& out, const IndexRows& rows, const Column& column) {
  std::map<std::pair<std::string_view, std::string_view>, size_t> starts;
  std::vector<const size_t*> cells;
  for (const auto& [fid, tags] : rows) {
    std::string_view text = tags.text(column.key);
    text = text.substr(0, text.find('\0'));
    cells.push_back(&starts[{sort_key(text, column), text}]);
  }
  std::string pool;
  for (auto& [text, start] : starts) {
    start = pool.size();
    pool.append(text.second).push_back('\0');
  }
  put(out, pool.size());
  for (const size_t* start : cells) put(out, *start);
  out += pool;
}

void put_binaries(std::string& out, const IndexRows& rows, const Column& column) {
  std::string pool;
  for (const auto& [fid, tags] : rows) {
    put(out, pool.size());
    pool += unescape_binary(tags.text(column.key));
  }
  put(out, pool.size());
  out += pool;
}

// Past the end it gives nothing, and is no longer good.
struct Cursor {
  std::string_view rest;
  bool good = true;

  std::string_view take(uint64_t count) {
    good = good && count <= rest.size();
    const std::string_view taken = rest.substr(0, good ? count : 0);
    rest.remove_prefix(taken.size());
    return taken;
  }

  uint64_t number(size_t width = 4) {
    uint64_t value = 0;
    const ConstBytes bytes = bytes_of(take(width));
    for (size_t byte = 0; byte < bytes.size(); ++byte) value |= uint64_t{bytes[byte]} << (8 * byte);
    return value;
  }

  std::string_view text() {
    const std::string_view taken = take(rest.find('\0'));
    take(1);
    return taken;
  }
};

// `budget` keeps rows that all share one long string from unfolding.
void take_column(Cursor& in, const Column& column, std::span<Tags> rows, uint64_t& budget) {
  if (column.type == kText) {
    const uint64_t pool_size = in.number();
    Cursor starts{in.take(4 * rows.size())};
    const std::string_view pool = in.take(pool_size);
    for (Tags& row : rows) {
      Cursor cell{pool};
      cell.take(starts.number());
      const std::string_view text = cell.text();
      in.good = in.good && cell.good && text.size() <= budget;
      if (!in.good) return;
      budget -= text.size();
      row.set(column.key, text);
    }
  } else if (column.type == kBinary) {
    Cursor starts{in.take(4 * (rows.size() + 1))};
    uint64_t start = starts.number();
    in.take(start);
    for (Tags& row : rows) {
      const uint64_t end = starts.number();
      row.set(column.key, escape_binary(in.take(end - start)));
      start = end;
    }
  } else {
    for (Tags& row : rows) row.set(column.key, in.number(column.width()));
  }
}

// A row that the player has changed or added since it last wrote the columns.
std::optional<Tags> decode_record(std::string_view bytes) {
  Cursor in{bytes};
  Tags row;
  for (const Column& column : kColumns) {
    if (column.key == "fid_generation") in.take(in.rest.size() - kRecordTailBytes);
    if (column.type == kText) {
      row.set(column.key, in.text());
    } else if (column.type == kBinary) {
      row.set(column.key, escape_binary(in.take(in.number())));
    } else {
      row.set(column.key, in.number(column.width()));
    }
    if (column.key == "marked") in.take(1);
  }
  return in.good ? std::optional(row) : std::nullopt;
}

}  // namespace

std::string encode_smalldb(const IndexRows& rows, uint32_t time) {
  std::string out;
  put(out, kFormat);
  put(out, time);
  out += schema();
  put(out, 0);  // cached records
  put(out, rows.size());
  put(out, rows.size());
  for (const Column& column : kColumns) {
    if (column.type == kText) {
      put_texts(out, rows, column);
    } else if (column.type == kBinary) {
      put_binaries(out, rows, column);
    } else {
      for (const auto& [fid, tags] : rows)
        put(out, column.key == "fid" ? fid : tags.number(column.key).value_or(0), column.width());
    }
  }
  put(out, 0);  // the map of deleted rows
  put(out, time);
  return out;
}

std::optional<Smalldb> decode_smalldb(ConstBytes bytes) {
  Cursor in{text_of(bytes)};
  if (in.number() != kFormat) return std::nullopt;
  in.number();
  const std::string known = schema();
  if (in.take(known.size()) != known) return std::nullopt;
  std::map<uint64_t, Tags> records;
  for (uint64_t left = in.number(); left != 0; --left) {
    const uint64_t row = in.number();
    std::optional<Tags> record = decode_record(in.take(in.number()));
    if (!record) return std::nullopt;
    records[row] = std::move(*record);
  }
  const uint64_t first_count = in.number();
  const uint64_t count = std::min(first_count, in.number());
  if (count > in.rest.size() / kLeastRowBytes) return std::nullopt;
  std::vector<Tags> stored(count);
  uint64_t budget = 16 * (kMiB + bytes.size());
  for (const Column& column : kColumns) take_column(in, column, stored, budget);
  const ConstBytes deleted = bytes_of(in.take(in.number()));
  if (!in.good) return std::nullopt;
  for (uint64_t row = 0; row < count; ++row) records.try_emplace(row, std::move(stored[row]));
  Smalldb index;
  for (auto& [row, tags] : records) {
    const auto fid = static_cast<uint32_t>(tags.number("fid").value_or(0));
    tags.set("fid", "");
    if (row / 8 < deleted.size() && (deleted[row / 8] >> row % 8 & 1) != 0) {
      index.deleted.insert(fid);
    } else {
      index.rows[fid] = std::move(tags);
    }
  }
  std::erase_if(index.deleted, [&](uint32_t fid) { return index.rows.contains(fid); });
  return index;
}

std::string encode_tag_file(const Tags& tags) {
  Tags::Values rest = tags.values();
  std::string text;
  const auto write = [&](const auto& tag) { text += tag.first + '=' + tag.second + '\n'; };
  for (const Column& column : kColumns) {
    const auto tag = rest.find(column.key);
    if (tag == rest.end()) continue;
    write(*tag);
    rest.erase(tag);
  }
  std::for_each(rest.begin(), rest.end(), write);
  return text;
}

}  // namespace omfs
