#include "engine/read/finding.h"

namespace omfs {

// NOLINTNEXTLINE(readability-function-size): a table, as a switch so that no fault lacks its row.
FaultTraits traits_of(Fault fault) {
  constexpr Severity kWarning = Severity::warning;
  constexpr Severity kLoss = Severity::loss;
  constexpr std::nullopt_t kSilent = std::nullopt;
  switch (fault) {
    case Fault::superblock:
      return {"superblock", kWarning, true};
    case Fault::root_block:
      return {"root-block", kWarning, true};
    case Fault::cut_short:
      return {"cut-short", kWarning, true};
    case Fault::partition:
      return {"partition", kWarning, true};
    case Fault::bad_copy:
      return {"bad-copy", kWarning, true};
    case Fault::mirrors_differ:
      return {"mirrors-differ", kSilent, true};
    case Fault::checksum:
      return {"checksum", kLoss, true};
    case Fault::lost_inode:
      return {"lost-inode", kLoss, true};
    case Fault::bad_link:
      return {"bad-link", kLoss, true};
    case Fault::loop:
      return {"loop", kLoss, true};
    case Fault::wrong_parent:
      return {"wrong-parent", kWarning, true};
    case Fault::wrong_bucket:
      return {"wrong-bucket", kSilent, true};
    case Fault::hidden_name:
      return {"hidden-name", kSilent, false};
    case Fault::duplicate_name:
      return {"duplicate-name", kSilent, true};
    case Fault::bad_name:
      return {"bad-name", kSilent, true};
    case Fault::unfinished_rename:
      return {"unfinished-rename", kWarning, true};
    case Fault::extent_table:
      return {"extent-table", kLoss, true};
    case Fault::bad_extent:
      return {"bad-extent", kLoss, true};
    case Fault::lost_continuation:
      return {"lost-continuation", kLoss, true};
    case Fault::size:
      return {"size", kLoss, true};
    case Fault::shared_blocks:
      return {"shared-blocks", kLoss, true};
    case Fault::cut_off:
      return {"cut-off", kWarning, true};
    case Fault::orphan:
      return {"orphan", kWarning, false};
    case Fault::deleted:
      return {"deleted", kWarning, false};
    case Fault::overwritten:
      return {"overwritten", kLoss, false};
    case Fault::unmarked_blocks:
      return {"unmarked-blocks", kSilent, true};
    case Fault::leaked_blocks:
      return {"leaked-blocks", kSilent, false};
    case Fault::unreadable_bitmap:
      return {"unreadable-bitmap", kSilent, true};
    case Fault::undecided:
      return {"undecided", kLoss, false};
    case Fault::carved:
      return {"carved", kLoss, false};
    case Fault::leftovers:
      return {"leftovers", kLoss, false};
    case Fault::overlaid:
      return {"overlaid", kWarning, true};
    case Fault::doubtful_start:
      return {"doubtful-start", kLoss, true};
    case Fault::unfinished_repair:
      return {"unfinished-repair", kWarning, true};
    case Fault::unrescued:
      return {"unrescued", kSilent, false};
  }
  return {"unknown", kLoss, true};
}

}  // namespace omfs
