# What a master sees differently from the firmware. The enum and the object `image` have names that `Remote` would take.
device: {name: Rig, node_id: 5}
enums:
  Remote: {type: u8, values: {local: 0, bus: 1}}
  M: {type: i16, values: {left: -1, right: 1}}
  Vec: {type: u8, bits: {x: 0}}
objects:
  file: {index: 0x2000, kind: domain}
  set_file: {index: 0x2001, type: Remote, default: local}
  password: {index: 0x2002, type: u32, access: wo}
  level: {index: 0x2003, type: M, access: ro, default: left}
  scratch: {hidden: true, type: u8}
  limits:
    index: 0x2004
    subs:
      1: {name: low, type: i48, default: -5}
      2: {name: high, type: u56, default: 90}
      3: {name: flags, type: Vec}
  offset: {index: 0x2005, type: u24}
use:
  channel:
    channels: 2
    objects:
      log: {index: 0x2100, type: domain}
      peer: {index: 0x2101, type: u8}
