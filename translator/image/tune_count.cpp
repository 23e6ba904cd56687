#include "translator/image/tune_count.h"

#include "engine/base/text.h"
#include "translator/karma/karma_format.h"
#include "translator/tree/bulk_read.h"
#include "translator/tree/listing.h"

namespace omfs {

uint64_t count_tunes(const NodePtr& root, Reporter& reporter) {
  const Listing listing(root);
  std::vector<Wanted> tag_files;
  for (uint32_t item = 1; item < listing.size(); ++item) {
    const Node& node = listing.node(item);
    // The tags of the file xy0 are in xy1.
    if (node.name.size() == 3 && node.name[2] == '1' && node.origin != Origin::deleted &&
        listing.node(listing.parent(item)).find(node.name.substr(0, 2) + '0') != nullptr)
      tag_files.push_back({&node.content, std::min(node.content.size(), 64 * kKiB)});
  }
  uint64_t tunes = 0;
  read_each(tag_files, "counting tunes", reporter, [&](size_t, std::optional<ConstBytes> bytes) {
    if (bytes && trim(Tags(text_of(*bytes)).text("type")) == "tune") ++tunes;
  });
  return tunes;
}

}  // namespace omfs
