#include <gmock/gmock.h>

#include "engine/base/error.h"
#include "engine/base/range_set.h"
#include "tests/nbdkit-plugin/server.h"

namespace omfs::test {
namespace {

using testing::HasSubstr;
using testing::Not;

class Plugin : public testing::Test {
 protected:
  void unpack(std::string_view name) const {
    scratch.run(fmt::format("zstd -qd $IMAGES/{0}.img.zst -o {0}.img", name));
  }

  // Returns the one message with which nbdkit gave up.
  std::string refusal(std::string_view parameters) const {
    const Scratch::Result result = scratch.attempt(
        fmt::format("{} {}", nbdkit_command("-U refused.sock --run true"), parameters));
    EXPECT_EQ(result.status, 1);
    EXPECT_EQ(std::count(result.output.begin(), result.output.end(), '\n'), 1) << result.output;
    scratch.run("test ! -e refused.sock");
    return result.output;
  }

  Scratch scratch;
};

class PluginSamples : public Plugin, public testing::WithParamInterface<const char*> {};

TEST_P(PluginSamples, TheTarViewHasTheChecksumsAndIsWhatTheExporterWrites) {
  unpack(GetParam());
  const Server server(scratch, fmt::format("file={}.img view=tar", GetParam()));
  scratch.write("view.tar", Client(server, "").read_all());
  scratch.run(
      fmt::format("mkdir out; tar -C out -xf view.tar; omfs-export {0}.img - | cmp - view.tar; cd "
                  "out; sha256sum -c $IMAGES/{0}.sha256",
                  GetParam()));
}

TEST_P(PluginSamples, TheFatViewPassesFsckAndMtoolsReadsEveryFile) {
  unpack(GetParam());
  const Server server(scratch, fmt::format("{}.img", GetParam()));
  const Buffer view = Client(server, "").read_all();
  scratch.write("view.img", view);
  EXPECT_EQ(scratch.run("fsck.fat -n view.img | wc -l"), "2\n");
  // Some names have substitutes, so the sums are compared without them.
  EXPECT_EQ(
      scratch.run("mkdir out; mcopy -s -i view.img :: out; find out -type f -exec sha256sum {} + | "
                  "grep -Eo '[0-9a-f]{64} ' | sort"),
      scratch.run(fmt::format("grep -aEo '[0-9a-f]{{64}} ' $IMAGES/{}.sha256 | sort", GetParam())));
  const Server again(scratch, fmt::format("{}.img view=fat32", GetParam()));
  EXPECT_TRUE(Client(again, "").read_all() == view);
}

INSTANTIATE_TEST_SUITE_P(All, PluginSamples, testing::Values("music", "odd-names", "continuations"),
                         [](const auto& sample) {
                           return sample.index == 1 ? "odd_names" : sample.param;
                         });

TEST_F(Plugin, IsReadOnlyMultiConnAndAdvisesOnBlockSizes) {
  unpack("odd-names");
  const Server server(scratch, "odd-names.img");
  const Client client(server, "");
  EXPECT_EQ(nbd_is_read_only(client.handle()), 1);
  EXPECT_EQ(nbd_can_multi_conn(client.handle()), 1);
  EXPECT_EQ(nbd_get_block_size(client.handle(), LIBNBD_SIZE_MINIMUM), 1);
  EXPECT_EQ(nbd_get_block_size(client.handle(), LIBNBD_SIZE_PREFERRED), 4096);
  EXPECT_THAT(scratch.run("cat log"), HasSubstr("/CON: is renamed to 'CON_'"));
}

TEST_F(Plugin, HolesAreZerosAndMostOfASmallDisk) {
  unpack("odd-names");
  const Server server(scratch, "odd-names.img");
  const Client client(server, "");
  const Buffer view = client.read_all();
  std::vector<Range> holes;
  const auto collect = [](void* list, const char* /*context*/, uint64_t offset, uint32_t* entries,
                          size_t count, int* /*error*/) {
    for (size_t i = 0; i < count; offset += entries[i], i += 2) {
      if (entries[i + 1] == (LIBNBD_STATE_HOLE | LIBNBD_STATE_ZERO))
        static_cast<std::vector<Range>*>(list)->push_back({offset, entries[i]});
    }
    return 0;
  };
  ASSERT_EQ(nbd_block_status(client.handle(), view.size(), 0, {collect, &holes, nullptr}, 0), 0);
  uint64_t total = 0;
  for (const Range hole : holes) {
    EXPECT_TRUE(all_zero(ConstBytes(view).subspan(hole.start, hole.length)));
    total += hole.length;
  }
  EXPECT_GT(total, view.size() * 99 / 100);
}

TEST_F(Plugin, ExportsAreTheViewsAndEachFile) {
  unpack("karma-disk");
  const Server server(scratch, "karma-disk.img library=true");
  EXPECT_EQ(scratch.run(fmt::format("nbdinfo --list {} | grep ^export=", server.uri())),
            "export=\"fat\":\nexport=\"fat32\":\nexport=\"exfat\":\nexport=\"tar\":\n");
  EXPECT_EQ(text_of(Client(server, "exfat").read(3, 5)), "EXFAT");
  EXPECT_EQ(text_of(Client(server, "/Taxi/notes.txt").read_all()),
            scratch.run("omfs-export -q karma-disk.img - | tar -xO p2/fids0/_00000/120"));
  EXPECT_EQ(Client(server, "Blåregn/Första året/02 Déjà entendu.ogg").size(), 200001);
  for (const char* name : {"zip", "/Taxi", "/Taxi/nothing", "/", "../karma-disk.img"})
    EXPECT_THROW(Client(server, name), Error) << name;
}

TEST_F(Plugin, OwnersModesLabelAndMbrAreAsAsked) {
  scratch.run("mkdir -p 'in/d'; echo x >in/d/f; omfs-import in 'ä b=c.img'");
  const Server server(
      scratch, "file='ä b=c.img' uid=3000000 gid=7 umask=077 fmask=0137 mbr=true label=Music");
  EXPECT_EQ(scratch.run(fmt::format("nbdcopy {} - | tar --numeric-owner -tv | cut -d' ' -f1,2",
                                    server.uri("tar"))),
            "drwx------ 3000000/7\n-rw-r----- 3000000/7\n");
  scratch.write("disk.img", Client(server, "").read_all());
  EXPECT_THAT(scratch.run("sfdisk -d disk.img"), testing::ContainsRegex("start= *2048.*type=c"));
  EXPECT_THAT(scratch.run("mdir -i disk.img@@1M ::"), HasSubstr("is MUSIC"));
}

TEST_F(Plugin, FatMeansExfatWhenAFileDoesNotFit) {
  scratch.run("mkdir in; truncate -s 4G in/film.mpg; omfs-import in big.img");
  const Server server(scratch, "big.img");
  EXPECT_EQ(text_of(Client(server, "").read(3, 5)), "EXFAT");
  EXPECT_THROW(Client(server, "fat32"), Error);
  EXPECT_THAT(scratch.run("nbdinfo --list " + server.uri()), Not(HasSubstr("export=\"fat32\"")));
  EXPECT_THAT(refusal("big.img view=fat32"), HasSubstr("'/film.mpg' is 4.0 GiB"));
}

TEST_F(Plugin, OnlyReadsThatTouchAGapFail) {
  scratch.run(
      "mkdir in; seq 9999 >in/a; omfs-import --size=1M in a.img; printf '0 +\\n0 0x11000 "
      "+\\n0x11000 0x200 -\\n0x11200 0xEEE00 +\\n' >map");
  const Server server(scratch, "a.img mapfile=map");
  EXPECT_THAT(scratch.run("cat log"), HasSubstr("/a: bytes 4096-4607 are unreadable"));
  for (const auto& [name, start] : {std::pair("/a", 0U), std::pair("tar", 512U)}) {
    const Client client(server, name);
    Buffer two(2);
    EXPECT_EQ(client.try_read(start + 4094, two), 0);
    EXPECT_EQ(client.try_read(start + 4095, two), EIO);
    EXPECT_EQ(client.try_read(start + 4607, two), EIO);
    EXPECT_EQ(client.try_read(start + 4608, two), 0);
  }
}

TEST_F(Plugin, AMistakeGetsOneMessageBeforeItListens) {
  scratch.run("seq 99999 >text");
  EXPECT_THAT(refusal("file=text"), HasSubstr("text: is not an OMFS image"));
  EXPECT_THAT(refusal("file=absent.img"), HasSubstr("absent.img: cannot open: No such file"));
  EXPECT_THAT(refusal("file=text veiw=tar"), HasSubstr("did you mean 'view'"));
  EXPECT_THAT(refusal("file=text view=zip"), HasSubstr("give fat, fat32, exfat or tar"));
  EXPECT_THAT(refusal("file=text library"), HasSubstr("name=true"));
  EXPECT_THAT(refusal("view=tar"), HasSubstr("add file=IMAGE"));
}

TEST_F(Plugin, DescribesItselfWithoutAnImageAndExportsOneSymbol) {
  const std::string dump = scratch.run(nbdkit_command("--dump-plugin"));
  EXPECT_THAT(dump, HasSubstr("thread_model=parallel"));
  EXPECT_THAT(dump, HasSubstr("omfs_views=fat fat32 exfat tar"));
  EXPECT_THAT(scratch.run(nbdkit_command("--help")), HasSubstr("library=true"));
  EXPECT_EQ(scratch.run(
                fmt::format("nm -D --defined-only -j '{}/nbdkit-omfs-plugin.so'", OMFS_BUILD_DIR)),
            "plugin_init\n");
}

}  // namespace
}  // namespace omfs::test
