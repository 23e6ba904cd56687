#include "translator/view/view.h"

#include "engine/base/error.h"
#include "translator/tree/bulk_read.h"

namespace omfs {
namespace {

class FileView : public View {
 public:
  // The tree holds only the file and the folders above it.
  explicit FileView(NodePtr root) : View(std::make_shared<Listing>(std::move(root))) {
    add_file(listing().size() - 1);
  }

 protected:
  void generate(const Span& /*span*/, Bytes /*into*/) const override {}
};

}  // namespace

void View::add(Region region, uint64_t length) {
  if (length == 0) return;
  if (region.kind != Kind::zeros || regions_.empty() || regions_.back().kind == Kind::generated)
    regions_.push_back(region);
  size_ += length;
}

// Most reads go on where the last one ended.
size_t View::region_at(uint64_t offset) const {
  const auto is_past = [&](size_t index) {
    return index >= regions_.size() || offset < regions_[index].start;
  };
  size_t index = last_found_.load(std::memory_order_relaxed);
  if (!is_past(index + 1)) ++index;
  if (is_past(index) || !is_past(index + 1)) {
    const auto next = std::partition_point(
        regions_.begin(), regions_.end(), [&](const Region& each) { return each.start <= offset; });
    index = static_cast<size_t>(next - regions_.begin()) - 1;
  }
  last_found_.store(index, std::memory_order_relaxed);
  return index;
}

View::Span View::span_at(uint64_t offset, uint64_t most) const {
  if (offset >= size_) throw ReadError("byte {} is past the end of the view", offset);
  const size_t index = region_at(offset);
  const Region& region = regions_[index];
  const uint64_t end = index + 1 == regions_.size() ? size_ : regions_[index + 1].start;
  const uint64_t own_end =
      region.kind == Kind::file ? region.start + listing().node(region.item).content.size() : end;
  if (offset >= own_end) return {Kind::zeros, 0, 0, offset - own_end, std::min(most, end - offset)};
  return {region.kind, region.generator, region.item, offset - region.start,
          std::min(most, own_end - offset)};
}

std::vector<uint32_t> View::files() const {
  std::vector<uint32_t> items;
  for (const Region& region : regions_) {
    if (region.kind == Kind::file) items.push_back(region.item);
  }
  return items;
}

void View::read(uint64_t offset, Bytes into) const {
  ReadBatch batch;
  for (size_t done = 0; done < into.size();) {
    const Span span = span_at(offset + done, into.size() - done);
    const Bytes part = into.subspan(done, span.length);
    if (span.kind == Kind::file) {
      batch.add(done, listing().node(span.item).content, span.skip, part);
    } else {
      fill_bytes(part, 0);
      if (span.kind == Kind::generated) generate(span, part);
    }
    done += span.length;
  }
  // Asked by itself, the device tells the cause. It does not touch a known bad sector for that.
  for (const auto& [done, ranges] : batch.read()) {
    const Span span = span_at(offset + done, into.size() - done);
    try {
      listing().node(span.item).content.read(span.skip, into.subspan(done, span.length));
    } catch (const ReadError& error) {
      throw ReadError("/{}: cannot read bytes {}-{} ({})", listing().path(span.item), span.skip,
                      span.skip + span.length - 1, error.what());
    }
  }
}

void View::place(ConstBytes bytes, uint64_t position, const Span& span, Bytes into) {
  const Range part = intersection({position, bytes.size()}, {span.skip, span.length});
  if (part.length != 0)
    store_bytes(into, part.start - span.skip, bytes.subspan(part.start - position, part.length));
}

ViewPtr view_of_file(const NodePtr& root, const std::string& path) {
  const std::vector<NodePtr> nodes = follow_path(root, path);
  if (nodes.empty() || nodes.back()->is_folder) return nullptr;
  return std::make_shared<FileView>(select_paths(root, {&path, 1}, ""));
}

}  // namespace omfs
