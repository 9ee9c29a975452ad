device: {name: Bytes}
enums:
  Way: {type: u8, values: {up: 0, down: 1}}
  Source: {type: u8, values: {unused: 0, level: 1}}
use:
  level: {channels: 2, objects: {value: {index: 0x2000, type: u8, default: [10, 20]}}}
  step:
    channels: 2
    objects:
      way: {index: 0x2100, type: Way, default: [up, down]}
      size: {index: 0x2101, type: u8, default: 5}
      kind: {index: 0x2102, type: Source, default: level}
      number: {index: 0x2103, type: u8, default: n}
      result: {index: 0x2104, type: u8, access: ro}
    block: crate::Step
    bind: {way: {choice: way, as: crate::Way}, size: size, kind: kind, number: number, result: result}
sources:
  - {kind: level, group: level, value: value}
