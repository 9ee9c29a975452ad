# Names that Rust, clippy or the generated module have a meaning for, and bit fields that fill their type.
device: {name: Names}
enums:
  t_a_b_l_e_s: {type: u8, bits: {new: 0, len: 1, self: 2}}
  Iterator: {type: u8, values: {a_l_l: 0, all: 1, _: 2}}
  Byte: {type: u8, bits: {all: 0..7}}
  Triple: {type: u24, bits: {all: 0..23}}
  Wide: {type: u64, bits: {all: 0..63}}
objects:
  a_l_l: {index: 0x2000, type: Iterator, default: all}
  image_mut: {index: 0x2001, type: t_a_b_l_e_s, default: 1}
  titles: {index: 0x2002, type: string, length: 2, default: [one, two]}
faults:
  self: {emcy: 0x1000}
use:
  type: {channels: 2, objects: {od: {index: 0x3000, type: Byte, default: 3}}}
  tables: {objects: {a_l_l: {index: 0x3001, type: u8}}}
  empty: {channels: 3}
