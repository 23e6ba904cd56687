// Copies that leave their digests and unreadable ranges in a ledger.
#pragma once

#include "translator/export/copier.h"
#include "translator/export/ledger.h"

namespace omfs {

// For the ledger's listing. Both arguments must outlive it.
Copier copier_for(Ledger& ledger, uint64_t total, Reporter& reporter);

// A digest is taken from the bytes on their way into the sink.
void copy_file_recorded(Copier& copier, uint32_t item, Sink& sink, Ledger& ledger);
void copy_view_recorded(Copier& copier, const View& view, Sink& sink, Ledger& ledger);

}  // namespace omfs
