#include "translator/karma/smalldb.h"

#include "tests/fuzz/harness.h"

namespace omfs::test {
namespace {

void decode(ConstBytes bytes) {
  const std::optional<Smalldb> index = decode_smalldb(bytes);
  if (!index) return;
  const std::optional<Smalldb> again = decode_smalldb(bytes_of(encode_smalldb(index->rows, 0)));
  require(again && again->rows == index->rows, "an index changed when it was written again");
}

}  // namespace

// The input is tried as it is, and as what follows the schema, which chance would never make.
void fuzz_smalldb(ConstBytes input) {
  constexpr size_t kSchemaEnd = 659;
  static const std::string schema = encode_smalldb({}, 0).substr(0, kSchemaEnd);
  decode(input);
  decode(bytes_of(schema + std::string(text_of(input))));
}

}  // namespace omfs::test
