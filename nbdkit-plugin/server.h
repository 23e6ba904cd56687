// What the plugin knows: its options, and then the views of the image.
#pragma once

#include "translator/host/console.h"
#include "translator/view/views.h"

namespace omfs {

// Through nbdkit, which knows whether that means standard error or syslog.
void log_error(std::string_view message) noexcept;

// Everything up to start() runs on one thread, and the rest on any number.
class Server : private Reporter {
 public:
  struct Export {
    const char* name;
    const char* description;
  };

  static const char* help();
  static std::string dump();

  void configure(std::string_view key, std::string_view value);
  void check_configuration() const;

  // Opens the image and plans the default view, while the user still sees the errors.
  void start();

  const std::string& default_export() const { return view_; }
  std::vector<Export> exports();
  ViewPtr open(const std::string& name);

 private:
  Options options();
  void report(Severity severity, const std::string& message) override;
  void progress(std::string_view activity, uint64_t done, uint64_t total) override {
    console_.progress(activity, done, total);
  }

  std::string image_;
  std::string view_ = "fat";
  ReadingOptions reading_;
  FatOptions fat_;
  Console console_{"nbdkit: omfs"};
  bool started_ = false;
  std::unique_ptr<Views> views_;
};

}  // namespace omfs
