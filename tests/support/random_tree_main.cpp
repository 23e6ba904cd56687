// omfs-random-tree SEED FOLDER: a seeded tree with names that FAT keeps, for the shell tests.
#include "tests/support/model.h"

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  omfs::test::write_model(
      omfs::test::random_model(std::stoull(argv[1]), omfs::test::Names::portable), argv[2]);
  return 0;
}
