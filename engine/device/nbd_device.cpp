#include "engine/device/nbd_device.h"

#include <libnbd.h>

#include <deque>

#include "engine/base/error.h"
#include "engine/device/granular_device.h"
#include "engine/device/internal/batch_error.h"
#include "engine/device/internal/peer.h"
#include "engine/device/internal/relay.h"
#include "engine/device/lock.h"
#include "engine/device/nbd_connection.h"

namespace omfs {
namespace {

constexpr uint64_t kReadBytes = kMiB;
constexpr uint64_t kWriteBytes = 128 * kKiB;  // each is held in a copy until it is answered
constexpr size_t kInFlight = 64;
constexpr nbd_completion_callback kNoCallback{};

uint64_t block_limit(const NbdConnection& connection, int which, uint64_t otherwise) {
  const int64_t stated = nbd_get_block_size(connection.handle(), which);
  return stated > 0 ? static_cast<uint64_t>(stated) : otherwise;
}

// Stores the zeros at the start of a block-status reply in the uint64_t at `total`.
// NOLINTBEGIN(readability-non-const-parameter): libnbd fixes the signature
int count_leading_zeros(void* total, const char* context, uint64_t /*offset*/, uint32_t* entries,
                        size_t count, int* /*error*/) {
  if (std::string_view(context) != LIBNBD_CONTEXT_BASE_ALLOCATION) return 0;
  uint64_t zeros = 0;
  for (size_t i = 0; i + 1 < count && (entries[i + 1] & LIBNBD_STATE_ZERO) != 0; i += 2)
    zeros += entries[i];
  *static_cast<uint64_t*>(total) = zeros;
  return 0;
}

// Adds a chunk of a read's reply to the RangeSet at `arrived`. libnbd only sums their lengths.
int note_chunk(void* arrived, const void* /*bytes*/, size_t count, uint64_t offset,
               unsigned /*status*/, int* /*error*/) {
  static_cast<RangeSet*>(arrived)->add({offset, count});
  return 0;
}

// NOLINTEND(readability-non-const-parameter)

// Exports count as one if their server, their size and their listed name agree. A machine can have
// many addresses, so two writers are kept apart even if only their hosts differ.
std::vector<UniqueFd> lock_export(const NbdConnection& connection, Access access,
                                  std::string_view uri) {
  std::vector<UniqueFd> locks;
  // The only lock that earlier releases take.
  locks.push_back(lock_identity(connection.identity(), access, uri));
  const std::optional<Peer> peer = peer_of(nbd_aio_get_fd(connection.handle()));
  if (!peer) return locks;
  const auto lock_at = [&](std::string_view server) {
    locks.push_back(lock_member(fmt::format("{} {} {} {}", server, peer->process, peer->port,
                                            nbd_get_size(connection.handle())),
                                connection.listed_name(), access, uri));
  };
  lock_at(peer->port != 0 ? peer->host : peer->address);
  if (peer->port != 0 && access == Access::write) lock_at("any host");
  return locks;
}

class NbdDevice : public GranularDevice {
 public:
  NbdDevice(const std::string& uri, std::unique_ptr<NbdConnection> connection, Access access)
      : GranularDevice(uri, block_limit(*connection, LIBNBD_SIZE_MINIMUM, 1)),
        connection_(std::move(connection)),
        minimum_(block_limit(*connection_, LIBNBD_SIZE_MINIMUM, 1)),
        read_bytes_(request_size(kReadBytes)),
        write_bytes_(request_size(kWriteBytes)),
        size_(round_down(static_cast<uint64_t>(std::max<int64_t>(nbd_get_size(handle()), 0)),
                         minimum_)),
        locks_(lock_export(*connection_, access, uri)) {
    if (access == Access::write && nbd_is_read_only(handle()) != 0) {
      throw Error("{}: the export is read-only; serve it writable to change it", uri);
    }
  }

  ~NbdDevice() override {
    for (const Write& write : writes_) connection_->finish(write.cookie);
  }

  uint64_t size() const override { return size_; }

  void flush() override {
    finish_writes(0);
    if (write_error_ == 0 && nbd_can_flush(handle()) != 0)
      write_error_ = run([](nbd_handle* nbd) { return nbd_aio_flush(nbd, kNoCallback, 0); });
    check_writes();
  }

  uint64_t next_data(uint64_t offset) const override {
    if (offset >= size_ || offset % minimum_ != 0 ||
        nbd_can_meta_context(handle(), LIBNBD_CONTEXT_BASE_ALLOCATION) != 1) {
      return offset;
    }
    finish_writes(0);
    uint64_t zeros = 0;
    const int error = run([&](nbd_handle* nbd) {
      return nbd_aio_block_status(nbd, std::min(kGiB, size_ - offset), offset,
                                  {count_leading_zeros, &zeros, nullptr}, kNoCallback,
                                  LIBNBD_CMD_FLAG_REQ_ONE);
    });
    return error == 0 ? std::min(offset + zeros, size_) : offset;
  }

 protected:
  void read_units(std::span<const ReadRequest> requests) const override {
    for (const ReadRequest& request : requests) settle(request.range());
    struct Part {
      size_t request;
      Range range;
      NbdConnection::Cookie cookie = 0;
      RangeSet arrived = {};
    };
    std::deque<Part> started;
    std::vector<size_t> failed;
    std::string message;
    int error = 0;
    // Nothing is thrown while a command is out, since the server writes into our buffers.
    const auto finish_down_to = [&](size_t count) {
      for (; started.size() > count; started.pop_front()) {
        const Part& part = started.front();
        int result = connection_->finish(part.cookie);
        if (result == 0 && !part.arrived.covers(part.range)) result = EPROTO;
        if (result == 0) continue;
        if (failed.empty()) {
          message = fmt::format("{}: cannot read near byte {}: {}", name(), part.range.start,
                                describe_errno(result));
        }
        if (error != ESHUTDOWN) error = result;
        if (failed.empty() || failed.back() != part.request) failed.push_back(part.request);
      }
    };
    for (size_t index = 0; index < requests.size(); ++index) {
      const ReadRequest& request = requests[index];
      for (uint64_t done = 0; done < request.into.size(); done += read_bytes_) {
        const Bytes into =
            request.into.subspan(done, std::min(read_bytes_, request.into.size() - done));
        Part& part = started.emplace_back(Part{index, {request.offset + done, into.size()}});
        part.cookie = connection_->start([&](nbd_handle* nbd) {
          return nbd_aio_pread_structured(nbd, into.data(), into.size(), part.range.start,
                                          {note_chunk, &part.arrived, nullptr}, kNoCallback, 0);
        });
        finish_down_to(kInFlight);
      }
    }
    Relay::hand_on();
    finish_down_to(0);
    if (error == 0) return;
    connection_->require_alive(error);
    throw BatchReadError(message, std::move(failed));
  }

  void write_units(uint64_t offset, ConstBytes bytes) override {
    settle({offset, bytes.size()});
    for (uint64_t done = 0; done < bytes.size(); done += write_bytes_) {
      check_writes();
      const ConstBytes part = bytes.subspan(done, std::min(write_bytes_, bytes.size() - done));
      Write& write =
          writes_.emplace_back(Write{{offset + done, part.size()}, {part.begin(), part.end()}});
      write.cookie = connection_->start([&](nbd_handle* nbd) {
        return nbd_aio_pwrite(nbd, write.bytes.data(), write.range.length, write.range.start,
                              kNoCallback, 0);
      });
      finish_writes(kInFlight);
    }
  }

  void zero_units(Range range) override {
    const bool can_zero = nbd_can_zero(handle()) == 1;
    const uint64_t step = can_zero
                              ? std::min(kGiB, block_limit(*connection_, LIBNBD_SIZE_MAXIMUM, kGiB))
                              : write_bytes_;
    settle(range);
    for (uint64_t offset = range.start; offset < range.end(); offset += step) {
      check_writes();
      const uint64_t length = std::min(step, range.end() - offset);
      if (!can_zero) {
        write_units(offset, Buffer(length));
        continue;
      }
      writes_.push_back({{offset, length}, {}, connection_->start([&](nbd_handle* nbd) {
                           return nbd_aio_zero(nbd, length, offset, kNoCallback, 0);
                         })});
      finish_writes(kInFlight);
    }
  }

 private:
  struct Write {
    Range range;
    Buffer bytes;
    NbdConnection::Cookie cookie = 0;
  };

  nbd_handle* handle() const { return connection_->handle(); }

  uint64_t request_size(uint64_t wanted) const {
    return round_up(std::min(wanted, block_limit(*connection_, LIBNBD_SIZE_MAXIMUM, wanted)),
                    minimum_);
  }

  int run(const std::function<NbdConnection::Cookie(nbd_handle*)>& command) const {
    return connection_->finish(connection_->start(command));
  }

  // A write fails long after its call returned. So no later write or flush may succeed.
  void check_writes() const {
    if (write_error_ == 0) return;
    connection_->require_alive(write_error_);
    throw_system_error(name(), "write", write_error_);
  }

  void finish_writes(size_t leave) const {
    const std::lock_guard lock(writes_mutex_);
    for (; writes_.size() > leave; writes_.pop_front()) {
      const int error = connection_->finish(writes_.front().cookie);
      if (error != 0) unwritten_.add(writes_.front().range);
      if (write_error_ == 0) write_error_ = error;
    }
  }

  // A server may reorder commands, so one that overlaps a write in flight has to wait for it. Where
  // a write failed, the old bytes must not pass for the new.
  void settle(Range range) const {
    std::unique_lock lock(writes_mutex_);
    if (std::any_of(writes_.begin(), writes_.end(), [&](const Write& write) {
          return intersection(write.range, range).length != 0;
        })) {
      lock.unlock();
      finish_writes(0);
      lock.lock();
    }
    if (unwritten_.intersects(range)) check_writes();
  }

  std::unique_ptr<NbdConnection> connection_;
  uint64_t minimum_;
  uint64_t read_bytes_;
  uint64_t write_bytes_;
  uint64_t size_;
  std::vector<UniqueFd> locks_;
  mutable std::mutex writes_mutex_;  // readers on several threads may finish writes
  mutable std::deque<Write> writes_;
  mutable RangeSet unwritten_;
  mutable int write_error_ = 0;
};

}  // namespace

bool is_nbd_uri(std::string_view image) {
  const size_t scheme_end = image.find("://");
  if (scheme_end == std::string_view::npos) return false;
  const std::string_view family = image.substr(0, std::min(scheme_end, image.find('+')));
  return family == "nbd" || family == "nbds";
}

DevicePtr open_nbd_device(const std::string& uri, Access access) {
  return std::make_shared<NbdDevice>(uri, std::make_unique<NbdConnection>(uri), access);
}

}  // namespace omfs
