device: {name: "Types */ \"}\n```"}
enums:
  Status: {type: u16, bits: {ready: 0, level: 4..7}}
  Option: {type: i8, values: {self: -1, type: 0, None: 1}}
  Switch: {type: bool, values: {off: 0, on: 1}}
objects:
  flag: {index: 0x2000, type: bool, default: true}
  small: {index: 0x2001, type: i24, default: -8388608}
  wide: {index: 0x2002, type: u40, default: 0xFFFFFFFFFF}
  huge: {index: 0x2003, type: u64, default: 18446744073709551615}
  least: {index: 0x2004, type: i64, default: -9223372036854775808}
  ratio: {index: 0x2005, type: f64, default: 0.1, min: 0, max: 1}
  text: {index: 0x2006, type: string, default: "010", capacity: 8}
  greeting: {index: 0x2007, type: unicode, default: hé}
  key: {index: 0x2008, type: bytes, default: "00FF"}
  image: {index: 0x2009, kind: domain}
  since: {index: 0x200A, type: time_of_day, default: {days: 2, ms: 3}}
  address: {index: 0x200B, type: u32, default: node + 0x200}
  status: {index: 0x200C, type: Status, access: ro}
  type: {index: 0x200D, type: Option, default: type, description: "- ends */ the\n```\npanic!()\n``` comment"}
  new: {index: 0x200E, type: Switch, default: on}
  größe: {index: 0x200F, type: u8, default: 7}
  set_flag: {index: 0x2010, type: u8, default: 8}
  doubled: {index: 0x2011, type: u8, default: größe * 2}
