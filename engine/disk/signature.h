// Recognises what people give by mistake for an OMFS image.
#pragma once

#include "engine/device/device.h"

namespace omfs {

struct Signature {
  enum class Kind { wrapped_image, archive, filesystem };

  Kind kind;
  std::string_view description;  // "a qcow2 image"
  std::string_view server;       // for a wrapped image: the command that serves {} on omfs.sock
};

std::optional<Signature> recognise(const Device& device, uint64_t offset = 0);

// What the file is, and what to do with it instead.
std::string explain(const Signature& signature, const std::string& path);

}  // namespace omfs
