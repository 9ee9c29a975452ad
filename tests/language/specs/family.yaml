# A sample of format version 1, which every release must read. Add to the tests, but do not edit it.
spec: 1
include: [parts.yaml]
device: {name: Family, vendor_id: 0x1234, product_code: 4}
params: {inputs: 4}
use:
  ai: {fragment: inputs, with: {count: inputs, kind: [universal, universal, isolated, isolated], auto: auto_update}}
  curve: {fragment: curves, with: {count: 2}}
objects:
  auto_update: {index: 0x5550, type: bool, default: true}
  constants: {index: 0x5010, type: f32, length: 2, default: [0, 1.5]}
  threshold: {index: 0x2000, type: i16, default: 1, max: max(constants)}
  calibration: {index: 0x2001, type: u16, default: 0, writable_in: [operational]}
  period: {index: 0x2002, type: u16, default: 0, one_of: [0, 10..1000]}
sources:
  - {kind: input, group: ai}
  - {kind: constant, count: 2, value: "constants[n]"}
override:
  "ai[4].sensor": {default: current}
pdos:
  tx:
    1: {map: ["ai[*].fv"], event_timer: 100 ms}
variants:
  ai2: {params: {inputs: 2}, device: {product_code: 2}}
