#include "translator/karma/smalldb.h"

#include <gtest/gtest.h>
#include <nettle/md5.h>

#include "tests/support/model.h"
#include "translator/karma/tune/md5_lanes.h"
#include "translator/karma/tune/tune.h"

namespace omfs::test {
namespace {

using namespace std::string_literals;

constexpr size_t kCachedCount = 659;

IndexRows some_rows() {
  return {{0x100, Tags("type=playlist\ntitle=All\nplaylist=\xFF\\x02\\x00\\x00\\n\\\\\n")},
          {0x120, Tags("type=tune\nartist=The Who\ntitle=é\nplay_count=300\ntracknr=7\n")},
          {0x130, Tags("type=tune\nartist=Toto\nbytes_silence_eof=4000000000\n")}};
}

std::string word(uint32_t value) {
  Buffer bytes(4);
  store_le<uint32_t>(bytes, 0, value);
  return std::string(text_of(bytes));
}

TEST(Smalldb, ReadsWhatItWroteAndNothingThatIsCut) {
  const std::string bytes = encode_smalldb(some_rows(), 5);
  EXPECT_EQ(decode_smalldb(bytes_of(bytes)).value_or(Smalldb{}).rows, some_rows());
  EXPECT_NE(bytes.find("\0Toto\0The Who\0"s), std::string::npos);
  for (size_t length = 0; length < bytes.size() - 4; ++length)
    EXPECT_FALSE(decode_smalldb(bytes_of(bytes).first(length))) << length;
}

TEST(Smalldb, APlayersCachedAndDeletedRowsCount) {
  std::string bytes = encode_smalldb(some_rows(), 5);
  bytes.replace(bytes.size() - 8, 4, word(1) + "\4");
  const std::string record = word(0x120) + std::string(50, '\0') + "\x09\0\0\0\0?"s + word(0) +
                             word(2) + "ab" + "tune\0\0\0\0New\0\0\0\0\0"s + word(77) +
                             std::string(24, '\0');
  bytes.replace(kCachedCount, 4,
                word(1) + word(1) + word(static_cast<uint32_t>(record.size())) + record);
  const Smalldb index = decode_smalldb(bytes_of(bytes)).value_or(Smalldb{});
  IndexRows expected = some_rows();
  expected[0x120] = Tags("play_count=9\nprofile=ab\ntype=tune\ntitle=New\nfid_generation=77");
  expected.erase(0x130);
  EXPECT_EQ(index.rows, expected);
  EXPECT_EQ(index.deleted, std::set<uint32_t>{0x130});
}

TEST(Rid, HasNettlesMd5InEachLaneAtEveryLength) {
  Random random(1);
  for (size_t length = 0; length < 200; ++length) {
    const std::array messages{random.bytes(length), random.bytes(length), random.bytes(length)};
    const std::array<Md5Digest, 3> digests =
        md5_of_each({bytes_of(messages[0]), bytes_of(messages[1]), bytes_of(messages[2])});
    for (size_t lane = 0; lane < messages.size(); ++lane) {
      md5_ctx md5{};
      md5_init(&md5);
      md5_update(&md5, length, bytes_of(messages[lane]).data());
      Md5Digest expected{};
      md5_digest(&md5, expected.size(), expected.data());
      EXPECT_EQ(digests[lane], expected) << length;
    }
  }
}

TEST(Rid, IsWhatOtherProgramsCompute) {
  for (const auto& [size, rid] : {std::pair(1000U, "a24f1e3ef66950e1327f210e3997ba2c"),
                                  std::pair(65537U, "024df745d660bb787bdd8a851f178b3b"),
                                  std::pair(200001U, "1d3c22a099695e8e57540a1dd6566a41")}) {
    std::string bytes = "tag";
    for (unsigned i = 0; i < size; ++i) bytes += static_cast<char>(i % 251);
    EXPECT_EQ(rid_of(Content::of_text(bytes + "end"), {3, size}), rid);
  }
}

TEST(Tune, ChaptersNestedWithoutEndAreHarmless) {
  constexpr size_t kLevels = 50'000;
  constexpr size_t kLevelBytes = 28;
  const auto size = [](size_t value) {
    std::string digits;
    for (const int shift : {21, 14, 7, 0}) digits += static_cast<char>(value >> shift & 0x7F);
    return digits;
  };
  std::string bytes = "ID3\4\0\0"s + size(kLevels * kLevelBytes);
  for (size_t level = kLevels; level > 0; --level)
    bytes += "CHAP" + size(level * kLevelBytes - 10) + "\0\0c"s + std::string(17, '\0');
  for (int frame = 0; frame < 4; ++frame) bytes += fmt::format("\xFF\xF3\x40\xC0{:100}", "");
  EXPECT_EQ(examine(Content::of_text(bytes), "", "CP1252").tags.text("bitrate"), "fm32");
}

}  // namespace
}  // namespace omfs::test
