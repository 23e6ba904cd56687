#include "translator/import/archive/volume_names.h"

#include "engine/base/file.h"
#include "engine/base/text.h"

namespace omfs {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::string_view kLetters = "abcdefghijklmnopqrstuvwxyz";
constexpr size_t kNowhere = std::string::npos;

size_t name_start(const std::string& path) { return path.rfind('/') + 1; }

// The characters of `alphabet` that end at `end`.
Range run_before(const std::string& path, size_t end, std::string_view alphabet) {
  size_t start = end;
  while (start > 0 && alphabet.find(path[start - 1]) != kNowhere) --start;
  return range_between(start, end);
}

Range last_number(const std::string& path) {
  const size_t end = path.find_last_of(kDigits) + 1;
  return end > name_start(path) ? run_before(path, end, kDigits) : Range{};
}

std::string counted_on(std::string path, Range counter) {
  const std::string_view alphabet =
      kDigits.find(path[counter.start]) != kNowhere ? kDigits : kLetters;
  for (size_t at = counter.end(); at-- > counter.start;) {
    path[at] = alphabet[(alphabet.find(path[at]) + 1) % alphabet.size()];
    if (path[at] != alphabet[0]) return path;
  }
  return path.insert(counter.start, 1, alphabet[1]);
}

std::string with_number(std::string path, Range counter, char last_digit) {
  return path.replace(counter.start, counter.length,
                      std::string(counter.length - 1, '0') + last_digit);
}

std::string with_first_letters(std::string path, Range counter) {
  return path.replace(counter.start, counter.length, counter.length, 'a');
}

// As in x.r00, which x.s00 follows after x.r99.
bool has_old_rar_ending(const std::string& path) {
  const Range digits = run_before(path, path.size(), kDigits);
  return digits.length == 2 && digits.start >= 2 && path[digits.start - 2] == '.' &&
         ascii_lower(path)[digits.start - 1] >= 'r';
}

// The first piece that is there, numbered with one of `numbers`. A counter of four digits or more
// may have grown: 7-Zip goes on from x.999 to x.1000, and `split` from x.89 to x.9000.
std::string first_numbered(const std::string& path, Range digits, std::string_view numbers) {
  for (const uint64_t width : {digits.length, uint64_t{3}, uint64_t{2}}) {
    for (const char number : numbers) {
      std::string name = path.substr(0, digits.start) + std::string(width - 1, '0') + number;
      if (is_regular_file(name)) return name;
    }
    if (digits.length < 4) break;
  }
  return "";
}

// Digits count after a dot or "part", but not as a year does. Other digits, and letters, count only
// where a first piece, x00 or x.aa, is there to show it, since any ending is letters.
Range piece_counter(const std::string& path) {
  const Range digits = run_before(path, path.size(), kDigits);
  if (digits.length == 1 || has_old_rar_ending(path)) return {};
  if (digits.length != 0) {
    const std::string_view stem = std::string_view(path).substr(0, digits.start);
    const bool is_marked = stem.ends_with('.') || stem.ends_with("part") || stem.ends_with("part-");
    const bool counts = (is_marked && (digits.length <= 3 || path[digits.start] == '0')) ||
                        !first_numbered(path, digits, is_marked ? "01" : "0").empty();
    return counts ? digits : Range{};
  }
  Range counter;
  for (size_t width = 2; width <= run_before(path, path.size(), kLetters).length; ++width) {
    const Range wider{path.size() - width, width};
    if (is_regular_file(with_first_letters(path, wider))) counter = wider;
  }
  return counter;
}

Range part_number(const std::string& path) {
  const size_t word = ascii_lower(path).rfind("part");
  if (word == kNowhere || word < name_start(path)) return {};
  return range_between(word + 4, std::min(path.find_first_not_of(kDigits, word + 4), path.size()));
}

// In the case of the ending that it replaces.
std::string with_ending(const std::string& path, std::string_view lower, std::string_view upper) {
  const size_t dot = path.rfind('.');
  if (dot == kNowhere || dot < name_start(path)) return path + '.' + std::string(lower);
  const bool is_upper = path[dot + 1] >= 'A' && path[dot + 1] <= 'Z';
  return path.substr(0, dot + 1).append(is_upper ? upper : lower);
}

}  // namespace

bool is_regular_file(const std::string& path) {
  const std::optional<FileStatus> status = status_of(path);
  return status && S_ISREG(status->st_mode);
}

std::string next_piece_name(const std::string& path) {
  const Range counter = piece_counter(path);
  if (counter.length == 0) return "";
  const std::string next = counted_on(path, counter);
  // As after x.89 or x.yz.
  const std::string wider = next + std::string(2, next.back());
  const bool has_carried = next.ends_with('0') || next.ends_with('a');
  return has_carried && !is_regular_file(next) && is_regular_file(wider) ? wider : next;
}

std::string first_piece_name(const std::string& path) {
  const Range counter = piece_counter(path);
  if (counter.length == 0) return "";
  if (kDigits.find(path.back()) == kNowhere) return with_first_letters(path, counter);
  const std::string first = first_numbered(path, counter, "01");
  return first.empty() ? with_number(path, counter, '1') : first;
}

std::vector<std::string> next_rar_names(const std::string& path) {
  if (has_old_rar_ending(path)) {
    std::string next = path;
    if (!path.ends_with("99")) return {counted_on(path, last_number(path))};
    ++next[next.size() - 3];
    return {with_number(next, last_number(next), '0')};
  }
  if (std::string piece = next_piece_name(path); !piece.empty()) return {piece};
  // The first may be a program that unpacks itself.
  const std::string plain = with_ending(path, "rar", "RAR");
  const std::string lower = with_ending(path, "r00", "r00");
  std::vector<std::string> names{is_regular_file(lower) ? lower : with_ending(path, "r00", "R00")};
  if (const Range part = part_number(plain); part.length != 0) {
    names.insert(is_regular_file(names[0]) ? names.end() : names.begin(), counted_on(plain, part));
  } else if (const Range number = last_number(plain); number.length != 0) {
    names.push_back(counted_on(plain, number));
  }
  return names;
}

std::string first_rar_name(const std::string& path) {
  if (has_old_rar_ending(path)) return with_ending(path, "rar", "RAR");
  const Range part = part_number(path);
  return part.length != 0 ? with_number(path, part, '1') : first_piece_name(path);
}

std::vector<std::string> next_tar_names(const std::string& path) {
  std::vector<std::string> names{path + "-2"};
  if (const Range number = last_number(path); number.length != 0)
    names.push_back(counted_on(path, number));
  return names;
}

}  // namespace omfs
