#include "translator/tools/command.h"

#include <fcntl.h>
#include <getopt.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "engine/base/error.h"
#include "translator/host/storage.h"

namespace omfs {
namespace {

// stdio drops what a non-blocking pipe does not take at once. This stream waits instead.
template <int fd>
void make_patient(FILE*& stream, int buffering) {
  const auto write = [](void* /*cookie*/, const char* bytes, size_t length) -> ssize_t {
    try {
      write_all(fd, bytes_of({bytes, length}), std::nullopt, "");
      return static_cast<ssize_t>(length);
    } catch (const Error&) {
      return 0;
    }
  };
  FILE* patient = fopencookie(nullptr, "w", {nullptr, write, nullptr, nullptr});
  if (patient != nullptr && setvbuf(patient, nullptr, buffering, BUFSIZ) == 0) stream = patient;
}

void prepare_process() {
  // A closed pipe or a size limit is then an error with a message, like any other.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  // Zip keeps local times. Taking them as UTC makes the same input give the same output anywhere.
  setenv("TZ", "UTC0", 1);
  // If a standard stream is closed, an image must not take its number and get our messages.
  for (int fd = 0; fd <= 2; ++fd) {
    if (fcntl(fd, F_GETFD) < 0) open("/dev/null", fd == 0 ? O_WRONLY : O_RDONLY);
  }
  make_patient<STDOUT_FILENO>(stdout, isatty(STDOUT_FILENO) == 1 ? _IOLBF : _IOFBF);
  make_patient<STDERR_FILENO>(stderr, _IONBF);
}

// Long options go to our own table, which accepts no abbreviation: a later release may add an
// option that begins the same way.
Operands parse_arguments(const Options& options, int argc, char** argv) {
  std::string letters = "-:-:";
  for (const Option& option : options) {
    if (option.letter != 0)
      letters += fmt::format("{}{}", option.letter, option.value_name.empty() ? "" : ":");
  }
  const auto find = [&](const auto& matches) {
    const auto option = std::find_if(options.begin(), options.end(), matches);
    return option == options.end() ? nullptr : &*option;
  };
  Operands operands;
  for (int code = 0; (code = getopt(argc, argv, letters.c_str())) != -1;) {
    const int letter = code == ':' || code == '?' ? optopt : code;
    if (code == 1) {
      operands.emplace_back(optarg);
    } else if (code == '-') {
      const std::string_view word = optarg;
      const std::string_view name = word.substr(0, word.find('='));
      const Option* option = find([&](const Option& each) { return each.name == name; });
      std::optional<std::string_view> value;
      if (name != word) {
        value = word.substr(name.size() + 1);
      } else if (option != nullptr && !option->value_name.empty() && optind < argc) {
        value = argv[optind++];
      }
      apply_option(options, "--", name, value);
    } else if (const Option* option =
                   find([&](const Option& each) { return each.letter == letter; })) {
      apply_option(options, "--", option->name,
                   code == ':' || option->value_name.empty()
                       ? std::nullopt
                       : std::optional<std::string_view>(optarg));
    } else {
      throw UsageError("unknown option '-{}'; --help lists the options", static_cast<char>(letter));
    }
  }
  operands.insert(operands.end(), argv + optind, argv + argc);
  return operands;
}

int run(const Command& command, int argc, char** argv, Console& console) {
  bool help = false;
  bool version = false;
  const Options options =
      join({command.options,
            {switch_option("quiet", "show only warnings and errors", console.quiet(), 'q'),
             switch_option("help", "show this", help, 'h'),
             switch_option("version", "show the version", version, 'V')}});
  const Operands operands = parse_arguments(options, argc, argv);
  const std::string usage = fmt::format("{} [OPTION...] {}", command.name, command.operands);
  std::optional<int> status;
  if (help) {
    print(fmt::format("Usage: {}\n{}\n\nOptions:\n{}\nExample:\n  {}\n\nSee 'man {}' for more.\n",
                      usage, command.purpose, describe_options(options, "--"), command.example,
                      command.name));
  } else if (version) {
    print(fmt::format("{} {}\n", command.name, OMFS_VERSION));
  } else if (operands.size() < command.fewest_operands || operands.size() > command.most_operands) {
    throw UsageError("too {} arguments; the usage is {}, and --help has an example",
                     operands.size() < command.fewest_operands ? "few" : "many", usage);
  } else {
    status = command.run(operands, console);
  }
  flush_output();
  check_close(STDOUT_FILENO, "standard output");
  return status.value_or(console.losses() == 0 ? 0 : 1);
}

}  // namespace

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::ferror(stdout) != 0)
    throw_system_error("standard output", "write");
}

void flush_output() {
  if (std::fflush(stdout) != 0) throw_system_error("standard output", "write");
}

int run_command(const Command& command, int argc, char** argv) {
  prepare_process();
  Console console{std::string(command.name)};
  try {
    return run(command, argc, argv, console);
  } catch (const UsageError& error) {
    console.fail(error.what());
    return command.usage_status;
  } catch (const std::bad_alloc&) {
    console.fail("out of memory; allow about 512 bytes for each file");
  } catch (const std::exception& error) {
    console.fail(error.what());
  }
  return command.failure_status;
}

}  // namespace omfs
