// A tree as plain data, to compare what went in with what came out.
#pragma once

#include <map>
#include <ostream>
#include <random>
#include <string>

#include "engine/base/error.h"
#include "engine/device/memory_device.h"
#include "engine/write/builder.h"
#include "translator/image/image.h"

namespace omfs::test {

struct Item {
  bool is_folder = false;
  std::string bytes = {};
  uint64_t time_ms = 0;

  bool operator==(const Item&) const = default;
};

std::ostream& operator<<(std::ostream& out, const Item& item);

// By path, without the root.
using Model = std::map<std::string, Item>;

// The same numbers from every standard library.
class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  uint64_t below(uint64_t limit) { return engine_() % limit; }
  std::string bytes(size_t count);

  template <typename Container>
  const auto& among(const Container& items) {
    return *std::next(items.begin(), static_cast<ptrdiff_t>(below(items.size())));
  }

 private:
  std::mt19937_64 engine_;
};

enum class Names {
  portable,  // FAT keeps them as they are
  any,
};

// Times are in even seconds, which every format keeps.
Model random_model(uint64_t seed, Names names);

std::string text_in(const Content& content);

Model without_times(Model model);
Model model_of_tree(const NodePtr& root);
Model model_of_folder(const std::string& folder);
void write_model(const Model& model, const std::string& folder);

// Remembers what is reported.
class Log : public Reporter {
 public:
  void report(Severity severity, const std::string& message) override;

  std::string text;
  int warnings = 0;
  int losses = 0;
};

using Image = std::shared_ptr<MemoryDevice>;

Image image_of(ConstBytes bytes);
Image build_image(const Model& model, const FormatOptions& options = {}, uint64_t size = 4 * kMiB);

// Unreadable bytes come back as zeros, and everything is reported as the plugin would.
Model read_image(const DevicePtr& image, Log& log, const ReadingOptions& options = {});

// For an image that holds one volume.
Volume volume_of(const DevicePtr& image);
Catalog check(const DevicePtr& image);
void repair(const DevicePtr& image);

// The names of the faults that fsck.omfs finds, each once, with spaces between.
std::string faults_of(const DevicePtr& image);

FormatOptions small_blocks();

}  // namespace omfs::test
