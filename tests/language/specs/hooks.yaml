device: {name: Hooks}
objects:
  unlocked: {index: 0x2000, type: bool, default: false}
  limit: {index: 0x2001, type: i16, default: 5, max: 100, hook: true}
use:
  motor:
    channels: 2
    objects:
      speed: {index: 0x2100, type: u16, default: 0, hook: true}
      echo: {index: 0x2101, type: u16, default: 0}
    rules:
      - {on_change: [speed], set: {echo: speed}}
