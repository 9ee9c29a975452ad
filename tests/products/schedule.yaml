# Two sensors, and 64 gauges that show them. One write to `scale` changes both the readings and their decimals.
device: {name: Schedule}
enums:
  Source: {type: u8, values: {sensor: 1, constant: 2}}
objects:
  scale: {index: 0x2000, type: u8, default: 0, max: 3}
  digits: {index: 0x2001, type: u8, default: 0}
  factor: {index: 0x2002, type: u16, default: 1}
  constant: {index: 0x2003, type: u16, default: 7}
tables:
  powers: {keys: {scale: scale}, columns: [power], rows: [[0, 1], [1, 10], [2, 100], [3, 1000]]}
rules:
  - {on_change: [scale], set: {digits: scale, factor: powers.power}}
use:
  sensor:
    channels: 2
    objects:
      reading: {index: 0x2100, type: i32, access: ro}
    block: crate::Sensor
    bind: {factor: factor, reading: reading}
  gauge:
    channels: 64
    objects:
      kind: {index: 0x2200, type: Source, default: sensor}
      offset: {index: 0x2201, type: u8, default: 0}
    block: crate::Gauge
    bind: {kind: kind, number: "if(kind == sensor and n > 32, 2, 1)", offset: offset}
sources:
  - {kind: sensor, group: sensor, value: reading, digits: digits}
  - {kind: constant, first: 1, value: constant}
