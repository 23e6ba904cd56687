#include "translator/import/library/copy_finder.h"

#include "engine/base/error.h"

namespace omfs {
namespace {

size_t hash_of_samples(uint64_t size, const std::function<void(uint64_t, Bytes)>& read) {
  Buffer sample(std::min(size, kSectorSize));
  const uint64_t last = size - sample.size();
  std::string samples;
  for (const uint64_t offset : {uint64_t{0}, last / 2, last}) {
    read(offset, sample);
    samples += text_of(sample);
  }
  return std::hash<std::string>()(samples);
}

}  // namespace

CopyFinder::CopyFinder(const Editor* editor, const std::map<uint32_t, StockItem>& items)
    : editor_(editor) {
  for (const auto& [fid, item] : items) {
    if (item.content && !item.members)
      unsampled_.insert({editor_->entry(*item.content).size, {fid, *item.content}});
  }
}

bool CopyFinder::same_bytes(NodeId content, const Device& file) const {
  Buffer old;
  Buffer fresh;
  for (uint64_t done = 0; done < file.size(); done += old.size()) {
    old.resize(std::min(kMiB, file.size() - done));
    fresh.resize(old.size());
    file.read(done, fresh);
    try {
      editor_->read(content, done, old);
    } catch (const ReadError&) {
      return false;
    }
    if (old != fresh) return false;
  }
  return true;
}

std::optional<uint32_t> CopyFinder::find(const Device& file,
                                         const std::function<bool(uint32_t)>& is_wanted) {
  const uint64_t size = file.size();
  for (auto [each, end] = unsampled_.equal_range(size); each != end;
       each = unsampled_.erase(each)) {
    const Candidate candidate = each->second;
    try {
      const size_t hash = hash_of_samples(size, [&](uint64_t offset, Bytes into) {
        editor_->read(candidate.content, offset, into);
      });
      sampled_.insert({{size, hash}, candidate});
    } catch (const ReadError&) {
      // A copy that cannot be read is none.
    }
  }
  if (sampled_.lower_bound({size, 0}) == sampled_.upper_bound({size, SIZE_MAX}))
    return std::nullopt;
  const size_t hash =
      hash_of_samples(size, [&](uint64_t offset, Bytes into) { file.read(offset, into); });
  for (auto [each, end] = sampled_.equal_range({size, hash}); each != end; ++each) {
    if (is_wanted(each->second.fid) && same_bytes(each->second.content, file))
      return each->second.fid;
  }
  return std::nullopt;
}

}  // namespace omfs
