device: {name: Small}
objects:
  levels: {index: 0x2000, type: u8, length: 2}
  limit: {index: 0x2001, type: u8, hook: true}
