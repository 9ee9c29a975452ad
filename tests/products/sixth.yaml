# A product that no manual describes: two inputs, a curve and two latches, from the shipped fragments alone.
spec: 1
include: [fragments/common.yaml, fragments/inputs.yaml, fragments/tables.yaml, fragments/logic.yaml]
device: {name: Level switch, product_code: 6}
cia301: {error_behaviour: 3}
enums:
  Source: {type: u8, values: {unused: 0, table: 20, input: 40}}
use:
  ai:
    fragment: inputs
    with: {count: 2}
    objects:
      sensor: {default: current}
      fv_digits: {default: 2}
      scale1_fv: {default: 400}
      scale2_fv: {default: 2000}
  curve: {fragment: lookup_tables, with: {count: 1}, instances: [0x2800]}
  pump: {fragment: latches, with: {count: 2}}
sources:
  - {kind: input, group: ai}
  - {kind: table, group: curve}
pdos:
  tx:
    1: {map: [curve.output, pump.output]}
