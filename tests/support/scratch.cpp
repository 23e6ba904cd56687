#include "tests/support/scratch.h"

#include <sys/wait.h>

#include <filesystem>
#include <fstream>

#include "engine/base/error.h"
#include "engine/base/text.h"

namespace omfs::test {

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "omfs-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw_system_error(folder_, "create");
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::path(std::string_view name) const {
  return fmt::format("{}/{}", folder_, name);
}

void Scratch::write(std::string_view name, ConstBytes bytes) const {
  std::ofstream(path(name), std::ios::binary) << text_of(bytes);
}

Buffer Scratch::read(std::string_view name) const {
  Buffer bytes(std::filesystem::file_size(path(name)));
  std::ifstream(path(name), std::ios::binary)
      .read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes));
  return bytes;
}

Scratch::Result Scratch::attempt(const std::string& script) const {
  const std::string command = fmt::format(
      "cd {} && PATH={}/bin:\"$PATH\":/usr/sbin IMAGES={}/tests/images LC_ALL=C.UTF-8 TZ=UTC bash "
      "-euo "
      "pipefail -c {} >.output 2>&1",
      shell_quoted(folder_), shell_quoted(OMFS_BUILD_DIR), shell_quoted(OMFS_SOURCE_DIR),
      shell_quoted(script));
  const int status = std::system(command.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, std::string(text_of(read(".output")))};
}

std::string Scratch::run(const std::string& script) const {
  const Result result = attempt(script);
  if (result.status != 0)
    throw Error("'{}' gave status {}:\n{}", script, result.status, result.output);
  return result.output;
}

}  // namespace omfs::test
