#include "translator/replaytv/guide.h"

#include "translator/replaytv/file_names.h"
#include "translator/tree/bulk_read.h"
#include "translator/tree/listing.h"

namespace omfs {
namespace {

// For each of the two kinds of file. A guide of 10,000 shows has 5 MiB.
constexpr uint64_t kMostBytes = 64 * kMiB;

// With zeros for what cannot be read.
Buffer read_what_is_left(const Content& content) {
  Buffer bytes(content.size());
  for (uint64_t position = 0; position < bytes.size();) {
    const Content::Run run = content.run_at(position, bytes.size());
    if (run.offset != kNone) {
      content.device().read_around_errors(run.offset,
                                          Bytes(bytes).subspan(position, run.bytes.length));
    }
    position = run.bytes.end();
  }
  return bytes;
}

class GuideReader {
 public:
  GuideReader(const std::set<uint32_t>& ids, Reporter& reporter) : ids_(ids), reporter_(reporter) {}

  bool is_complete() const {
    return best_.size() == ids_.size() &&
           std::all_of(best_.begin(), best_.end(),
                       [](const auto& each) { return each.second.record.live; });
  }

  void search(std::vector<const Node*> files) {
    std::stable_sort(files.begin(), files.end(), [](const Node* a, const Node* b) {
      return a->content.size() < b->content.size();
    });
    std::vector<Wanted> wanted;
    uint64_t total = 0;
    for (const Node* file : files) {
      total += file->content.size();
      if (total > kMostBytes) break;
      wanted.push_back({&file->content, file->content.size()});
    }
    read_each(wanted, "reading the guide", reporter_,
              [&](size_t index, std::optional<ConstBytes> bytes) {
                const Node& file = *files[index];
                if (bytes) return take(*bytes, file, searched_ + index);
                guide_.unreadable.insert(&file);
                take(read_what_is_left(file.content), file, searched_ + index);
              });
    searched_ += wanted.size();
  }

  Guide finish() {
    for (auto& [id, candidate] : best_) {
      guide_.records.emplace(id, std::move(candidate.record));
      guide_.sources.insert(candidate.file);
    }
    return std::move(guide_);
  }

 private:
  struct Candidate {
    ShowRecord record;
    const Node* file;
    size_t order;  // of the file, so that the order of reading decides nothing

    auto rank() const {
      return std::tuple(record.live, file->origin <= Origin::found, record.current,
                        SIZE_MAX - order);
    }
  };

  void take(ConstBytes bytes, const Node& file, size_t order) {
    for (ShowRecord& record : find_show_records(bytes)) {
      if (!ids_.contains(record.id)) continue;
      const Candidate candidate{std::move(record), &file, order};
      Candidate& best = best_.try_emplace(candidate.record.id, candidate).first->second;
      if (candidate.rank() > best.rank()) best = candidate;
    }
  }

  const std::set<uint32_t>& ids_;
  Reporter& reporter_;
  std::map<uint32_t, Candidate> best_;
  size_t searched_ = 0;
  Guide guide_;
};

}  // namespace

Guide read_guide(std::span<const NodePtr> volumes, const std::set<uint32_t>& ids,
                 Reporter& reporter) {
  std::map<GuideChance, std::vector<const Node*>> files;
  for (const NodePtr& volume : volumes) {
    const Listing listing(volume);
    for (uint32_t item = 0; item < listing.size(); ++item)
      files[guide_chance_of(listing.node(item))].push_back(&listing.node(item));
  }
  GuideReader reader(ids, reporter);
  for (const GuideChance chance : {GuideChance::likely, GuideChance::unlikely}) {
    if (!reader.is_complete()) reader.search(files[chance]);
  }
  return reader.finish();
}

}  // namespace omfs
