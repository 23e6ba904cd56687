#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "translator/host/charset.h"

namespace omfs::test {
namespace {

TEST(Charset, ConvertsOnlyWhatIsNotUtf8) {
  EXPECT_EQ(Charset("CP437").to_utf8("é"), "é");
  EXPECT_EQ(Charset("CP437").to_utf8("\x82"), "é");
  EXPECT_EQ(Charset("CP1252").to_utf8("a\x81\xE9"), "a%81é");
  EXPECT_THROW(Charset("klingon"), UsageError);
}

}  // namespace
}  // namespace omfs::test
