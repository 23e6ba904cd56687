#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "translator/mount/mount_options.h"
#include "translator/options/values.h"

namespace omfs::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Sizes, AreReadAsPeopleTypeThem) {
  const std::map<std::string, uint64_t> sizes{{"4096", 4096},
                                              {"512M", 512 * kMiB},
                                              {"20G", 20 * kGiB},
                                              {"20GB", 20'000'000'000},
                                              {"20GiB", 20 * kGiB},
                                              {"1.5g", 1536 * kMiB},
                                              {"20 gb", 20'000'000'000},
                                              {".5k", 512},
                                              {"0x8000", 32768},
                                              {"2T", 2048 * kGiB}};
  for (const auto& [text, bytes] : sizes) EXPECT_EQ(parse_size(text), bytes) << text;
  for (const char* text :
       {"", "G", "-1", "1.5", "1,5G", "1..5G", "12Q", "20GiBs", "99999999999T", "1e9"})
    EXPECT_THROW(parse_size(text), UsageError) << text;
}

TEST(Options, AMistakeNamesTheOptionAndTheWayOut) {
  ReadingOptions reading;
  const Options options = reading_options(reading);
  EXPECT_THAT([&] { apply_option(options, "--", "libary", std::nullopt); },
              ThrowsMessage<UsageError>(HasSubstr("did you mean '--library'")));
  EXPECT_THAT([&] { apply_option(options, "", "umask", "9"); },
              ThrowsMessage<UsageError>(HasSubstr("umask: '9' is not accepted; give an octal")));
  EXPECT_THAT([&] { apply_option(options, "--", "volume", std::nullopt); },
              ThrowsMessage<UsageError>(HasSubstr("--volume=N")));
}

TEST(Options, MasksWorkAsForLinux) {
  MountOptions options;
  EXPECT_EQ(std::pair(options.reading.ownership.mode(false), options.reading.ownership.mode(true)),
            std::pair(0644U, 0755U));
  apply_mount_options(
      R"(fmask=177,umask=027,nofail,x-systemd.automount,mapfile=a\,b,allow_other,rw)", options);
  EXPECT_EQ(std::pair(options.reading.ownership.mode(false), options.reading.ownership.mode(true)),
            std::pair(0600U, 0750U));
  EXPECT_EQ(options.reading.mapfile, "a,b");
  EXPECT_THAT(options.for_fuse, ElementsAre("allow_other"));
  EXPECT_TRUE(options.writable);
}

}  // namespace
}  // namespace omfs::test
