#include "translator/export/recording.h"

#include <nettle/sha2.h>

namespace omfs {
namespace {

class Sha256 : public Sink {
 public:
  Sha256() { sha256_init(&context_); }

  void write(ConstBytes bytes) override { sha256_update(&context_, bytes.size(), bytes.data()); }

  // It then starts again.
  Digest finish() {
    Digest digest{};
    sha256_digest(&context_, digest.size(), digest.data());
    return digest;
  }

 private:
  sha256_ctx context_{};
};

// It declines copies by the kernel, whose bytes the second sink would never see.
class Tee : public Sink {
 public:
  Tee(Sink& first, Sink& second) : first_(first), second_(second) {}

  void write(ConstBytes bytes) override {
    first_.write(bytes);
    second_.write(bytes);
  }
  void write_zeros(uint64_t length) override {
    first_.write_zeros(length);
    second_.write_zeros(length);
  }

 private:
  Sink& first_;
  Sink& second_;
};

// Takes all of a view, and digests the files in it.
class ViewDigester : public Sink {
 public:
  ViewDigester(const View& view, Ledger& ledger) : view_(view), ledger_(ledger) {
    // Empty files have no place in a view.
    const Digest of_nothing = hash_.finish();
    for (uint32_t item = 0; item < view.listing().size(); ++item)
      ledger.note_digest(item, of_nothing);
  }

  void write(ConstBytes bytes) override {
    pass(bytes.size(), [&](Range part) { hash_.write(bytes.subspan(part.start, part.length)); });
  }
  void write_zeros(uint64_t length) override {
    pass(length, [&](Range part) { hash_.write_zeros(part.length); });
  }

 private:
  template <typename Digester>
  void pass(uint64_t length, Digester digest_part) {
    for (uint64_t done = 0; done < length;) {
      const View::Span span = view_.span_at(offset_ + done, length - done);
      if (span.kind == View::Kind::file) {
        digest_part(Range{done, span.length});
        if (span.skip + span.length == view_.listing().node(span.item).content.size())
          ledger_.note_digest(span.item, hash_.finish());
      }
      done += span.length;
    }
    offset_ += length;
  }

  const View& view_;
  Ledger& ledger_;
  Sha256 hash_;
  uint64_t offset_ = 0;
};

}  // namespace

Copier copier_for(Ledger& ledger, uint64_t total, Reporter& reporter) {
  return {ledger.listing(), total, reporter, [&ledger](uint32_t item, std::vector<Range> ranges) {
            ledger.note_unreadable(item, std::move(ranges));
          }};
}

void copy_file_recorded(Copier& copier, uint32_t item, Sink& sink, Ledger& ledger) {
  if (!ledger.wants_digests()) return copier.copy_file(item, sink);
  Sha256 hash;
  Tee both(sink, hash);
  copier.copy_file(item, both);
  ledger.note_digest(item, hash.finish());
}

void copy_view_recorded(Copier& copier, const View& view, Sink& sink, Ledger& ledger) {
  if (!ledger.wants_digests()) return copier.copy_view(view, sink);
  ViewDigester digester(view, ledger);
  Tee both(sink, digester);
  copier.copy_view(view, both);
}

}  // namespace omfs
