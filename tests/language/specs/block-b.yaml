device: {name: Words}
enums:
  Direction: {type: u16, values: {falling: 100, rising: 200}}
objects:
  level: {index: 0x6000, type: i32, default: -70000}
use:
  step:
    instances: [0x3000, 0x3150]
    objects:
      direction: {offset: 0, type: Direction, default: [rising, falling]}
      result: {offset: 1, type: i32, access: ro}
    block: crate::Step
    bind: {way: {choice: direction, as: crate::Way, names: {rising: up, falling: down}}, size: 1000, kind: 9, number: 4, result: result}
sources:
  - {kind: 9, first: 4, value: level}
