device: {name: Broken}
objects:
  level: {index: 0x2000, type: u8, default: 256}
