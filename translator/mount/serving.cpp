#include "translator/mount/serving.h"

#include <condition_variable>
#include <thread>

#include "engine/base/error.h"
#include "engine/device/internal/stop_check.h"
#include "engine/device/nbd_device.h"

namespace omfs {
namespace {

using namespace std::chrono_literals;

constexpr auto kCommitEvery = 2s;
constexpr auto kPatience = 2s;

// Requests that are stuck on the image each keep a thread, and others must still be read.
constexpr unsigned kMostThreads = 128;

std::jthread repeat(std::chrono::milliseconds pause, std::function<void()> task) {
  return std::jthread([pause, task = std::move(task)](const std::stop_token& stop) {
    std::mutex mutex;
    std::condition_variable_any stopped;
    std::unique_lock lock(mutex);
    while (!stopped.wait_for(lock, stop, pause, [&] { return stop.stop_requested(); })) task();
  });
}

// A failure stays with the editor, so the writer hears of it at its next write or its close.
void commit_open_files(Mounted& mounted) {
  const StopCheck stop_check(mounted.is_stopping);
  const std::lock_guard turn(mounted.turn);
  try {
    mounted.let_go_of_forgotten();
    Editor& editor = mounted.editor();
    if (!editor.is_synced() && !editor.has_failed()) editor.sync();
  } catch (const std::exception& error) {
    mounted.log(error.what());
  }
}

}  // namespace

void serve(fuse_session* session, Mounted& mounted, const MountRequest& request) {
  Editor* editor = mounted.filesystem->editor();
  std::atomic<bool> ended = false;
  mounted.is_stopping = [&] { return ended || fuse_session_exited(session) != 0; };
  std::jthread committer;
  std::jthread watcher;
  if (editor != nullptr) committer = repeat(kCommitEvery, [&] { commit_open_files(mounted); });
  // A writer waits for a local disk as on any filesystem: if it left, an unmount could return while
  // its file was still being synced.
  if (editor == nullptr || is_nbd_uri(request.image))
    watcher = repeat(500ms, [&] { mounted.unanswered.release_stopped_callers(kPatience); });

  const std::unique_ptr<fuse_loop_config, void (*)(fuse_loop_config*)> threads(
      fuse_loop_cfg_create(), fuse_loop_cfg_destroy);
  fuse_loop_cfg_set_max_threads(threads.get(), kMostThreads);
  const int result = fuse_session_loop_mt(session, threads.get());
  ended = true;
  committer = {};
  const StopCheck stop_check(mounted.is_stopping);
  if (editor != nullptr && !editor->is_synced()) editor->close();
  if (result < 0) throw_system_error(request.folder, "serve", -result);
}

}  // namespace omfs
