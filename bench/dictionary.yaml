# The dictionary on which all stacks are measured: CiA 301, 4 + 4 PDOs, and 1,188 values that all differ.
spec: 1
device: {name: Baseline, vendor_id: 1, product_code: 1, node_id: 5}

objects:
  target: {index: 0x2000, type: u16, length: 4, default: {from: 1, step: 1}}

use:
  arrays:
    channels: 74
    instances: {base: 0x2100, stride: 1}
    objects:
      values: {offset: 0, label: "Array {n}", type: u32, length: 8, default: 1000000 + 8 * n + i}
  records:
    channels: 74
    instances: {base: 0x3000, stride: 1}
    objects:
      values:
        offset: 0
        label: "Record {n}"
        type: u32
        subs:
          1: {name: a, default: 2000001 + 8 * n}
          2: {name: b, default: 2000002 + 8 * n}
          3: {name: c, default: 2000003 + 8 * n}
          4: {name: d, default: 2000004 + 8 * n}
          5: {name: e, default: 2000005 + 8 * n}
          6: {name: f, default: 2000006 + 8 * n}
          7: {name: g, default: 2000007 + 8 * n}
          8: {name: h, default: 2000008 + 8 * n}

pdos:
  rx: {1: {map: ["target[*]"]}, 2: {}, 3: {}, 4: {}}
  tx: {1: {}, 2: {}, 3: {}, 4: {}}

variants:
  limits:
    objects: {target: {min: 1, max: 60000}}
