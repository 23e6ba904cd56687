#include "translator/import/archive/rar_set.h"

#include "engine/base/limits.h"
#include "translator/import/archive/rar_block.h"
#include "translator/import/archive/refusals.h"
#include "translator/import/archive/volume_names.h"

namespace omfs {
namespace {

using Kind = RarBlock::Kind;

class RarJoin {
 public:
  explicit RarJoin(JoinedStream& first)
      : name_(first.name()),
        codec_(*rar_codec_for(first.peek(kRar5Magic.size()))),
        volume_(&first) {
    set_.plain = std::make_shared<JoinedStream>(name_);
    set_.plain->append(bytes_of(codec_.magic));
  }

  RarSet join() {
    while (read_volume()) open_next_volume();
    set_.plain->append(codec_.encode_end());
    set_.plain->append(Buffer(64));  // libarchive's decoders look ahead
    keep_leftover();
    return std::move(set_);
  }

 private:
  [[noreturn]] void damaged(std::string_view cause, bool ends_early) const {
    refuse_damaged(volume_->name(), last_name_, cause, ends_early && number_ == 0);
  }

  [[noreturn]] void refuse_out_of_turn() const {
    if (number_ == 0) {
      const std::string first = first_rar_name(name_);
      refuse_later_volume(name_, first == name_ ? "" : first);
    }
    throw Error(
        "{}: is not volume {} of the multi-volume set that starts with '{}'; put the right "
        "one under that name",
        volume_->name(), number_ + 1, name_);
  }

  RarBlock read_block(uint64_t at, Buffer& header) {
    header = volume_->read_at(at, kShortestRarBlock);
    const uint64_t size =
        header.size() == kShortestRarBlock ? codec_.header_size(header) : kShortestRarBlock;
    header = volume_->read_at(at, size);
    if (header.size() < size) damaged("it ends inside a header", true);
    const std::optional<RarBlock> block = codec_.decode(header);
    if (!block) damaged("a header's CRC does not match", false);
    if (block->kind == Kind::encryption) refuse_encrypted(name_, "", kUnarCommand);
    if (block->kind == Kind::file) last_name_ = block->name;
    if (block->data_size > volume_->size() - at - size) damaged("it ends too early", true);
    if (block->volume_number && block->volume_number != number_) refuse_out_of_turn();
    return *block;
  }

  // Returns whether another follows.
  bool read_volume() {
    Buffer header;
    uint64_t at = volume_->position() + codec_.magic.size();
    const RarBlock main = read_block(at, header);
    if (main.kind != Kind::main) damaged("it has no main header", false);
    check_turn(main);
    if (number_ == 0) set_.plain->append(codec_.encode_main(main.is_solid));
    RarBlock block = main;
    for (at += header.size(); block.kind != Kind::end && !is_old_end(at);
         at += header.size() + block.data_size) {
      block = read_block(at, header);
      if (block.kind == Kind::file) add_part(block, header, {at + header.size(), block.data_size});
    }
    volume_->seek(at);
    set_.has_end_marker = block.kind == Kind::end;
    if (parts_) return true;
    return set_.has_end_marker ? block.continues : main.is_volume && !next_name().empty();
  }

  // Before version 3, only its name may show that a volume is not the first.
  void check_turn(const RarBlock& main) const {
    if (number_ != 0 && !main.is_volume) refuse_out_of_turn();
    if (number_ != 0 || !main.is_volume || main.volume_number) return;
    const std::string first = first_rar_name(name_);
    if (!first.empty() && first != name_) refuse_out_of_turn();
  }

  // Before version 5 there need be no end block.
  bool is_old_end(uint64_t at) {
    return codec_.magic == kRar4Magic && all_zero(volume_->read_at(at, kShortestRarBlock));
  }

  void add_part(const RarBlock& block, ConstBytes header, Range data) {
    if (block.continued != (parts_ != nullptr) || (parts_ && block.name != set_.files.back().name))
      refuse_out_of_turn();
    if (!block.unreadable.empty()) refuse_unsupported(name_, block.unreadable, kUnarCommand);
    if (!parts_) {
      if (set_.files.size() > kMaxEntries)
        throw Error("{}: has more than the limit of {} entries; unpack it in parts", name_,
                    kMaxEntries);
      parts_ = std::make_shared<JoinedStream>(name_);
      set_.files.push_back(
          {block.name, std::nullopt, block.time_ms, block.encrypted, block.compressed});
      is_solid_ = block.is_solid && has_window_;
    }
    has_window_ = has_window_ || block.compressed;
    parts_->append(*volume_, data);
    if (block.continues) return;
    set_.files.back().crc = block.crc;
    set_.plain->append(codec_.encode_file(header, parts_->size(), is_solid_));
    set_.plain->append(*parts_, {0, parts_->size()});
    parts_.reset();
  }

  std::string next_name() const {
    const std::vector<std::string> names = next_rar_names(volume_->name());
    const auto name = std::find_if(names.begin(), names.end(), is_regular_file);
    return name == names.end() ? "" : *name;
  }

  // A copy has no buffer and no open file.
  void keep_leftover() {
    if (!later_ || later_->position() == later_->size()) return;
    set_.leftovers.push_back(later_->slice({0, later_->size()}));
    set_.leftovers.back()->seek(later_->position());
  }

  void open_next_volume() {
    ++number_;
    // As from `cat *.rar`.
    volume_->skip_zeros();
    if (has_text_at(volume_->peek(codec_.magic.size()), 0, codec_.magic)) return;
    const std::string name = name_ == kStandardInput ? "" : next_name();
    if (name.empty())
      refuse_missing_volume(name_,
                            name_ == kStandardInput ? "" : next_rar_names(volume_->name())[0]);
    keep_leftover();
    later_ = JoinedStream::of_path(name);
    volume_ = later_.get();
    set_.later_volumes.push_back(name);
    if (!has_text_at(volume_->read_at(0, codec_.magic.size()), 0, codec_.magic))
      refuse_out_of_turn();
  }

  std::string name_;
  const RarCodec& codec_;
  JoinedStream* volume_;
  JoinedPtr later_;  // owns any but the first
  uint64_t number_ = 0;
  RarSet set_;
  JoinedPtr parts_;  // the data so far of a file that goes on
  std::string last_name_;
  bool is_solid_ = false;    // of that file
  bool has_window_ = false;  // libarchive wants the first packed file not to be called solid
};

}  // namespace

RarSet join_rar_set(JoinedStream& file) { return RarJoin(file).join(); }

}  // namespace omfs
