#include "translator/karma/tune/md5_lanes.h"

#include <endian.h>

namespace omfs {
namespace {

using Lanes = uint32_t __attribute__((vector_size(16)));
using Md5State = std::array<Lanes, 4>;

constexpr size_t kMd5Block = 64;

constexpr std::array<uint32_t, 64> kSines{
    0xD76AA478, 0xE8C7B756, 0x242070DB, 0xC1BDCEEE, 0xF57C0FAF, 0x4787C62A, 0xA8304613, 0xFD469501,
    0x698098D8, 0x8B44F7AF, 0xFFFF5BB1, 0x895CD7BE, 0x6B901122, 0xFD987193, 0xA679438E, 0x49B40821,
    0xF61E2562, 0xC040B340, 0x265E5A51, 0xE9B6C7AA, 0xD62F105D, 0x02441453, 0xD8A1E681, 0xE7D3FBC8,
    0x21E1CDE6, 0xC33707D6, 0xF4D50D87, 0x455A14ED, 0xA9E3E905, 0xFCEFA3F8, 0x676F02D9, 0x8D2A4C8A,
    0xFFFA3942, 0x8771F681, 0x6D9D6122, 0xFDE5380C, 0xA4BEEA44, 0x4BDECFA9, 0xF6BB4B60, 0xBEBFBC70,
    0x289B7EC6, 0xEAA127FA, 0xD4EF3085, 0x04881D05, 0xD9D4D039, 0xE6DB99E5, 0x1FA27CF8, 0xC4AC5665,
    0xF4292244, 0x432AFF97, 0xAB9423A7, 0xFC93A039, 0x655B59C3, 0x8F0CCC92, 0xFFEFF47D, 0x85845DD1,
    0x6FA87E4F, 0xFE2CE6E0, 0xA3014314, 0x4E0811A1, 0xF7537E82, 0xBD3AF235, 0x2AD7D2BB, 0xEB86D391};
constexpr std::array<unsigned, 16> kTurns{7, 12, 17, 22, 5, 9,  14, 20,
                                          4, 11, 16, 23, 6, 10, 15, 21};

uint32_t word_at(const uint8_t* block, size_t index) {
  uint32_t word = 0;
  std::memcpy(&word, block + index * sizeof word, sizeof word);
  return le32toh(word);
}

void add_block(Md5State& state, const std::array<ConstBytes, 3>& messages, size_t offset) {
  const uint8_t* first = messages[0].subspan(offset, kMd5Block).data();
  const uint8_t* second = messages[1].subspan(offset, kMd5Block).data();
  const uint8_t* third = messages[2].subspan(offset, kMd5Block).data();
  std::array<Lanes, 16> words{};
#pragma GCC unroll 16
  for (size_t i = 0; i < words.size(); ++i)
    words[i] = Lanes{word_at(first, i), word_at(second, i), word_at(third, i), 0};
  auto [a, b, c, d] = state;
#pragma GCC unroll 64
  for (size_t step = 0; step < kSines.size(); ++step) {
    const size_t round = step / 16;
    const std::array<size_t, 4> word{step, 5 * step + 1, 3 * step + 5, 7 * step};
    const std::array<Lanes, 4> mix{d ^ (b & (c ^ d)), (c & ~d) + (b & d), b ^ (c ^ d),
                                   c ^ (b | ~d)};
    const Lanes sum = a + kSines[step] + words[word[round] % 16] + mix[round];
    const unsigned turn = kTurns[round * 4 + step % 4];
    a = d;
    d = c;
    c = b;
    b += sum << turn | sum >> (32 - turn);
  }
  state = {state[0] + a, state[1] + b, state[2] + c, state[3] + d};
}

// What is left after the whole blocks, with its padding and the length.
Buffer last_blocks_of(ConstBytes message) {
  const ConstBytes rest = message.last(message.size() % kMd5Block);
  Buffer blocks(round_up(rest.size() + 1 + sizeof(uint64_t), kMd5Block));
  store_bytes(blocks, 0, rest);
  blocks[rest.size()] = 0x80;
  store_le<uint64_t>(blocks, blocks.size() - sizeof(uint64_t), message.size() * 8);
  return blocks;
}

}  // namespace

std::array<Md5Digest, 3> md5_of_each(const std::array<ConstBytes, 3>& messages) {
  Md5State state{Lanes{} + 0x6745'2301U, Lanes{} + 0xEFCD'AB89U, Lanes{} + 0x98BA'DCFEU,
                 Lanes{} + 0x1032'5476U};
  for (size_t at = 0; at + kMd5Block <= messages[0].size(); at += kMd5Block)
    add_block(state, messages, at);
  const std::array ends{last_blocks_of(messages[0]), last_blocks_of(messages[1]),
                        last_blocks_of(messages[2])};
  for (size_t at = 0; at < ends[0].size(); at += kMd5Block)
    add_block(state, {ends[0], ends[1], ends[2]}, at);
  std::array<Md5Digest, 3> digests{};
  for (size_t lane = 0; lane < digests.size(); ++lane) {
    for (size_t word = 0; word < state.size(); ++word)
      store_le<uint32_t>(digests[lane], word * sizeof(uint32_t), state[word][lane]);
  }
  return digests;
}

}  // namespace omfs
