// The nbdkit callbacks. No exception may leave one: it would abort the server.
#define NBDKIT_API_VERSION 2
#define THREAD_MODEL NBDKIT_THREAD_MODEL_PARALLEL
#include <nbdkit-plugin.h>

#include <fcntl.h>

#include <future>

#include "engine/device/internal/stop_check.h"
#include "nbdkit-plugin/server.h"

namespace omfs {
namespace {

// nbdkit passes no context to its callbacks, so this one pointer is global. It is set by load()
// and freed by unload(), which nbdkit runs while no other callback does.
Server* server = nullptr;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

// A connection's handle.
struct Connection {
  ViewPtr view;
};

const View& view_of(void* handle) { return *static_cast<Connection*>(handle)->view; }

template <typename Work>
int guarded(const Work& work) noexcept {
  try {
    return work();
  } catch (const std::exception& error) {
    log_error(error.what());
    nbdkit_set_error(EIO);
    return -1;
  }
}

// nbdkit waits for every request before it stops, and tells a plugin only by cutting a sleep short.
// On a client's own thread that also happens when the client leaves.
bool is_shutting_down() try {
  return std::async(std::launch::async, [] { return nbdkit_nanosleep(0, 1) != 0; }).get();
} catch (const std::system_error&) {
  return false;  // no thread could be started; reads are in flight, so nothing may be thrown
}

void load() { server = new Server; }

void unload() { delete std::exchange(server, nullptr); }

void dump_plugin() {
  guarded([] { return std::fputs(Server::dump().c_str(), stdout); });
}

int config(const char* key, const char* value) {
  return guarded([&] { return server->configure(key, value), 0; });
}

int config_complete() {
  return guarded([] { return server->check_configuration(), 0; });
}

int get_ready() {
  return guarded([] { return server->start(), 0; });
}

int list_exports(int /*readonly*/, int /*is_tls*/, nbdkit_exports* exports) {
  return guarded([&] {
    for (const Server::Export& each : server->exports()) {
      if (nbdkit_add_export(exports, each.name, each.description) == -1) return -1;
    }
    return 0;
  });
}

const char* default_export(int /*readonly*/, int /*is_tls*/) {
  return server->default_export().c_str();
}

void* open(int /*readonly*/) {
  Connection* connection = nullptr;
  guarded([&] {
    const char* name = nbdkit_export_name();
    if (name != nullptr) connection = new Connection{server->open(name)};
    return 0;
  });
  return connection;
}

void close(void* handle) { delete static_cast<Connection*>(handle); }

int64_t get_size(void* handle) { return static_cast<int64_t>(view_of(handle).size()); }

int block_size(void* /*handle*/, uint32_t* minimum, uint32_t* preferred, uint32_t* maximum) {
  *minimum = 1;
  *preferred = 4 * kKiB;
  *maximum = 32 * kMiB;
  return 0;
}

int can_multi_conn(void* /*handle*/) { return 1; }

int pread(void* handle, void* buffer, uint32_t count, uint64_t offset, uint32_t /*flags*/) {
  return guarded([&] {
    const StopCheck stop_check(is_shutting_down);
    return view_of(handle).read(offset, {static_cast<uint8_t*>(buffer), count}), 0;
  });
}

// The readahead filter does nothing without this.
int cache(void* handle, uint32_t count, uint64_t offset, uint32_t /*flags*/) {
  return guarded([&] {
    const View& view = view_of(handle);
    for (const uint64_t end = offset + count; offset < end;) {
      View::Span span = view.span_at(offset, end - offset);
      if (span.kind == View::Kind::file) {
        const Content& content = view.listing().node(span.item).content;
        const Content::Run run = content.run_at(span.skip, span.length);
        span.length = run.bytes.length;
        if (const auto place = content.device().backing({run.offset, span.length})) {
          posix_fadvise(place->fd, static_cast<off_t>(place->offset),
                        static_cast<off_t>(span.length), POSIX_FADV_WILLNEED);
        }
      }
      offset += span.length;
    }
    return 0;
  });
}

int extents(void* handle, uint32_t count, uint64_t offset, uint32_t flags, nbdkit_extents* list) {
  return guarded([&] {
    // A hole too small to be worth a request of its own is reported as data.
    constexpr uint64_t kSmallestHole = 4 * kKiB;
    std::optional<uint32_t> first_type;
    for (const uint64_t end = offset + count; offset < end;) {
      const View::Span span = view_of(handle).span_at(offset, UINT64_MAX);
      const bool hole = span.kind == View::Kind::zeros && span.skip + span.length >= kSmallestHole;
      const uint32_t type = hole ? NBDKIT_EXTENT_HOLE | NBDKIT_EXTENT_ZERO : 0;
      if ((flags & NBDKIT_FLAG_REQ_ONE) != 0 && first_type.value_or(type) != type) break;
      first_type = type;
      if (nbdkit_add_extent(list, offset, span.length, type) == -1) return -1;
      offset += span.length;
    }
    return 0;
  });
}

nbdkit_plugin describe_plugin() noexcept {
  nbdkit_plugin plugin{};
  plugin.name = "omfs";
  plugin.longname = "nbdkit OMFS plugin";
  plugin.version = OMFS_VERSION;
  plugin.description =
      "Serves a Rio Karma or ReplayTV image as a FAT disk, a tar archive or a file.";
  plugin.magic_config_key = "file";
  plugin.config_help = Server::help();
  plugin.load = load;
  plugin.unload = unload;
  plugin.dump_plugin = dump_plugin;
  plugin.config = config;
  plugin.config_complete = config_complete;
  plugin.get_ready = get_ready;
  plugin.list_exports = list_exports;
  plugin.default_export = default_export;
  plugin.open = open;
  plugin.close = close;
  plugin.get_size = get_size;
  plugin.block_size = block_size;
  plugin.can_multi_conn = can_multi_conn;
  plugin.pread = pread;
  plugin.cache = cache;
  plugin.extents = extents;
  return plugin;
}

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): nbdkit's macro writes to it
nbdkit_plugin definition = describe_plugin();

}  // namespace
}  // namespace omfs

NBDKIT_REGISTER_PLUGIN(omfs::definition)
