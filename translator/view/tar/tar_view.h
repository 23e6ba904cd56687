#pragma once

#include "translator/options/reading_options.h"
#include "translator/view/view.h"

namespace omfs {

enum class TarFlavour {
  ustar,  // an extension header only for a name or size that does not fit
  pax,    // also keeps milliseconds
};

ViewPtr plan_tar(ListingPtr items, const Ownership& ownership, TarFlavour flavour);

}  // namespace omfs
