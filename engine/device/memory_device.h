#pragma once

#include "engine/device/device.h"

namespace omfs {

class MemoryDevice : public Device {
 public:
  MemoryDevice(std::string name, Buffer bytes)
      : Device(std::move(name)), bytes_(std::move(bytes)) {}

  uint64_t size() const override { return bytes_.size(); }
  Bytes bytes() { return bytes_; }

 protected:
  void do_read(std::span<const ReadRequest> requests) const override {
    for (const ReadRequest& request : requests) {
      store_bytes(request.into, 0, ConstBytes(bytes_).subspan(request.offset, request.into.size()));
    }
  }

  void do_write(uint64_t offset, ConstBytes bytes) override { store_bytes(bytes_, offset, bytes); }

 private:
  Buffer bytes_;
};

}  // namespace omfs
