#include "tests/support/model.h"

#include <fcntl.h>

#include <array>
#include <filesystem>
#include <fstream>

#include "engine/base/error.h"
#include "engine/base/time.h"
#include "engine/check/check.h"
#include "engine/write/repair.h"
#include "translator/tree/listing.h"

namespace omfs::test {
namespace {

std::string random_name(Random& random, Names names, size_t number) {
  constexpr auto kPortable = std::to_array<std::string_view>(
      {"a", "Live", " at ", "B", "ö", "東京", ".mp3", "-", "x.y", "Ω", "e\xCC\x81", "+", "[1]"});
  constexpr auto kOthers = std::to_array<std::string_view>(
      {"?", "\n", "\\", "\xE9", ".", " ", "A", "é", ":", "🎵", "\x1B"});
  std::string name;
  const size_t length = random.below(8) == 0 ? 80 + random.below(160) : 1 + random.below(14);
  while (name.size() < length)
    name += names == Names::any && random.below(3) == 0 ? random.among(kOthers)
                                                        : random.among(kPortable);
  return names == Names::portable || !is_path_step(name)
             ? fmt::format("{}{}{}", number, name, number % 3)
             : name;
}

}  // namespace

std::ostream& operator<<(std::ostream& out, const Item& item) {
  return out << (item.is_folder ? "folder" : "file") << " of " << item.bytes.size()
             << " bytes, hash " << std::hash<std::string>()(item.bytes) << ", at " << item.time_ms;
}

std::string Random::bytes(size_t count) {
  Buffer words(round_up(count, 8));
  for (size_t offset = 0; offset < count; offset += 8) store_le<uint64_t>(words, offset, engine_());
  return std::string(text_of(words).substr(0, count));
}

Model random_model(uint64_t seed, Names names) {
  constexpr auto kSizes =
      std::to_array<size_t>({0, 1, 511, 512, 513, 2048, 4095, 8192, 8193, 40000});
  Random random(seed);
  Model model;
  std::vector<std::string> folders{""};
  for (size_t number = 0, count = 20 + random.below(40); number < count; ++number) {
    const std::string path = random.among(folders) + random_name(random, names, number);
    const bool is_folder = random.below(4) == 0 && path.size() < 500;
    const Item item{is_folder, is_folder ? "" : random.bytes(random.among(kSizes)),
                    (500'000'000 + random.below(300'000'000)) * 2000};
    if (model.emplace(path, item).second && is_folder) folders.push_back(path + '/');
  }
  return model;
}

std::string text_in(const Content& content) {
  Buffer bytes(content.size());
  content.read(0, bytes);
  return std::string(text_of(bytes));
}

Model without_times(Model model) {
  for (auto& item : model) item.second.time_ms = 0;
  return model;
}

Model model_of_tree(const NodePtr& root) {
  const Listing listing(root);
  Model model;
  for (uint32_t index = 1; index < listing.size(); ++index) {
    const Content& content = listing.node(index).content;
    Buffer bytes(content.size());
    for (uint64_t position = 0; position < bytes.size();) {
      const Content::Run run = content.run_at(position, kNone);
      if (run.offset != kNone)
        content.read(position, Bytes(bytes).subspan(position, run.bytes.length));
      position = run.bytes.end();
    }
    model[listing.path(index)] = {listing.node(index).is_folder, std::string(text_of(bytes)),
                                  listing.node(index).time_ms};
  }
  return model;
}

Model model_of_folder(const std::string& folder) {
  Model model;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    Item item{entry.is_directory(), "", to_milliseconds(status_of(entry.path()).value().st_mtim)};
    if (!item.is_folder) {
      item.bytes.resize(entry.file_size());
      std::ifstream(entry.path(), std::ios::binary).read(item.bytes.data(), std::ssize(item.bytes));
    }
    model[entry.path().lexically_relative(folder)] = item;
  }
  return model;
}

void write_model(const Model& model, const std::string& folder) {
  std::filesystem::create_directories(folder);
  for (const auto& [path, item] : model) {
    if (item.is_folder) {
      std::filesystem::create_directory(std::filesystem::path(folder) / path);
    } else {
      std::ofstream(std::filesystem::path(folder) / path, std::ios::binary) << item.bytes;
    }
  }
  for (const auto& [path, item] : model) {
    const std::array<timespec, 2> times{to_timespec(item.time_ms), to_timespec(item.time_ms)};
    if (utimensat(AT_FDCWD, (std::filesystem::path(folder) / path).c_str(), times.data(), 0) != 0)
      throw_system_error(path, "date");
  }
}

void Log::report(Severity severity, const std::string& message) {
  text += message + '\n';
  warnings += severity == Severity::warning ? 1 : 0;
  losses += severity == Severity::loss ? 1 : 0;
}

Image image_of(ConstBytes bytes) {
  return std::make_shared<MemoryDevice>("test.img", Buffer(bytes.begin(), bytes.end()));
}

Image build_image(const Model& model, const FormatOptions& options, uint64_t size) {
  Image image = std::make_shared<MemoryDevice>("test.img", Buffer(size));
  Builder builder(image, options, size);
  Staging& staging = builder.staging();
  std::map<std::string, uint32_t> folders{{"", 0}};
  for (const auto& [path, item] : model) {
    const size_t name_at = path.rfind('/') + 1;
    const uint32_t index =
        staging.add(folders.at(path.substr(0, name_at)), path.substr(name_at), item.is_folder);
    staging.entries()[index].time_ms = item.time_ms;
    staging.append(index, bytes_of(item.bytes));
    folders[path + '/'] = index;
  }
  if (staging.blocks_missing()) throw Error("the model does not fit");
  builder.finish();
  return image;
}

Model read_image(const DevicePtr& image, Log& log, const ReadingOptions& options) {
  const NodePtr root = open_tree(image, options, log).root;
  report_all_notes(Listing(root), MissingBytes::report, log);
  return model_of_tree(root);
}

Volume volume_of(const DevicePtr& image) {
  Reporter silent;
  return open_volume({0, 0, image, std::nullopt}, true, silent);
}

Catalog check(const DevicePtr& image) {
  Reporter silent;
  return check_volume(volume_of(image), Search::held, silent);
}

void repair(const DevicePtr& image) {
  Reporter silent;
  Catalog catalog = check(image);
  if (const std::string obstacle = obstacle_to_repair(catalog); !obstacle.empty())
    throw Error("{}", obstacle);
  if (!catalog.findings.empty()) repair_volume(volume_of(image), std::move(catalog), silent);
}

std::string faults_of(const DevicePtr& image) {
  std::set<std::string_view> names;
  for (const Finding& finding : check(image).findings) names.insert(traits_of(finding.fault).name);
  std::string text;
  for (const std::string_view name : names) text.append(text.empty() ? "" : " ").append(name);
  return text;
}

FormatOptions small_blocks() {
  FormatOptions options;
  options.block_size = 2048;
  return options;
}

}  // namespace omfs::test
