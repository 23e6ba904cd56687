// After a pax header libarchive reads all of a tar. So the same entries, behind one and behind an
// ordinary file of the same length, show whether we read plain entries as it does.
#include "translator/import/archive/plain_tar.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <numeric>

#include "engine/base/error.h"
#include "engine/write/builder.h"
#include "tests/support/model.h"
#include "tests/support/scratch.h"
#include "translator/import/source.h"

namespace omfs::test {
namespace {

constexpr std::string_view kMakeTars = R"(
  long=$(printf 'f%.0s' {1..90})
  mkdir -p in/$long in/empty
  for i in {10..49}; do
    seq $((i % 10 * i * 4)) >in/a$i; seq $i >in/$long/b$i.and-a-name-past-100; seq 2000 >in/z$i
  done
  seq 30000 >in/a25; ln in/a11 in/a35.link; ln -s a10 in/z20.link; echo é >in/z30.$'\xe9'
  for format in ustar gnu; do tar -cf $format.tar --format=$format --sort=name in; done
  : >lead; tar -c --format=pax lead | head -c 1536 >pax.lead
  head -c 1024 gnu.tar >lead; tar -c --format=ustar lead | head -c 1536 >plain.lead)";

// All that a source says, but for its first entry.
std::string transcript_of(const std::string& path) {
  Log log;
  Builder builder(image_of(Buffer(8 * kMiB)), {}, 8 * kMiB);
  Staging& staging = builder.staging();
  try {
    const std::unique_ptr<Source> source =
        open_archive(path, {.charset = "CP1252", .target = {}}, log);
    source->next();
    while (const std::optional<SourceEntry> entry = source->next()) {
      const uint32_t file = staging.add(0, "", false);
      if (entry->kind == SourceEntry::Kind::file) source->copy_data(staging, file);
      Buffer data(staging.entries()[file].size);
      staging.read(file, 0, data);
      log.text += fmt::format("{} {} {} {} {} {} {}\n", static_cast<int>(entry->kind), entry->path,
                              entry->detail, entry->time_ms.value_or(1), entry->has_data,
                              entry->name_normalised, std::hash<std::string_view>()(text_of(data)));
    }
  } catch (const Error& error) {
    log.text += error.what();
  }
  return log.text;
}

std::string transcript_behind(const Scratch& scratch, std::string_view lead, ConstBytes entries,
                              bool compressed) {
  Buffer tar = scratch.read(lead);
  tar.insert(tar.end(), entries.begin(), entries.end());
  scratch.write("x.tar", tar);
  if (compressed) scratch.run("gzip -1f x.tar");
  return transcript_of(scratch.path(compressed ? "x.tar.gz" : "x.tar"));
}

void reseal(Bytes header) {
  fill_bytes(header.subspan(148, 8), ' ');
  store_padded(header, 148, 7,
               fmt::format("{:06o}", std::accumulate(header.begin(), header.end(), 0)));
}

Buffer harmed(Buffer tar, Random& random) {
  std::vector<size_t> headers;
  for (size_t at = 0; at < tar.size(); at += 512) {
    if (has_text_at(tar, at + 257, "ustar")) headers.push_back(at);
  }
  const size_t at = random.among(headers);
  const Bytes header = Bytes(tar).subspan(at, 512);
  const uint64_t harm = random.below(6);
  if (harm == 0) {
    tar.resize(at + random.below(4) * 256);
  } else if (harm == 1) {
    fill_bytes(header, 0);
  } else {
    constexpr std::array<size_t, 11> kFields{0, 6, 124, 134, 135, 136, 147, 156, 262, 345, 346};
    header[random.among(kFields)] = random.among(bytes_of({"\0 /01578x\x80", 10}));
    if (harm != 2) reseal(header);
  }
  return tar;
}

TEST(PlainTar, IsReadAsLibarchiveReadsItWholeOrHarmed) {
  const Scratch scratch;
  scratch.run(std::string(kMakeTars));
  const Buffer whole = scratch.read("ustar.tar");
  const std::string expected = transcript_behind(scratch, "pax.lead", whole, false);
  ASSERT_EQ(std::count(expected.begin(), expected.end(), '\n'), 126) << expected;
  for (const bool compressed : {false, true}) {
    for (const char* tar : {"ustar.tar", "gnu.tar"})
      EXPECT_EQ(transcript_behind(scratch, "plain.lead", scratch.read(tar), compressed), expected);
  }
  Random random(1);
  for (int round = 0; round < 150; ++round) {
    const Buffer tar = harmed(whole, random);
    const bool compressed = round % 10 == 0;
    ASSERT_EQ(transcript_behind(scratch, "plain.lead", tar, compressed),
              transcript_behind(scratch, "pax.lead", tar, compressed))
        << round;
  }
}

TEST(PlainTar, TakesWhatGnuTarWritesAndLeavesTheEnd) {
  const Scratch scratch;
  for (const std::string format : {"ustar", "gnu"}) {
    scratch.run("echo hello >a; tar -cf x.tar --mtime=@1234 --format=" + format + " a");
    FileStream stream(open_file(scratch.path("x.tar"), O_RDONLY), "x.tar");
    Buffer spare;
    const PlainTarEntry entry = take_plain_tar_entry(stream, spare).value_or(PlainTarEntry{});
    EXPECT_EQ(fmt::format("{} {} {}", entry.path, entry.seconds, text_of(entry.data)),
              "a 1234 hello\n");
    EXPECT_FALSE(take_plain_tar_entry(stream, spare));
    EXPECT_EQ(stream.position(), 1024);
  }
}

}  // namespace
}  // namespace omfs::test
