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

faults:
  hot: {emcy: 0x4200, register: [temperature]}

# Every variant has values for its TPDOs, which the bench maps when it needs them, and one that no TPDO maps.
variants:
  volatile:
    cia301: {storage: false}
    objects:
      target: {pdo: true}
      measured: {index: 0x2001, type: u16, length: 16, access: ro, pdo: tx}
      spare: {index: 0x2002, type: u16, access: ro, pdo: tx}
  stored:
    objects:
      target: {pdo: true}
      measured: {index: 0x2001, type: u16, length: 16, access: ro, pdo: tx}
      spare: {index: 0x2002, type: u16, access: ro, pdo: tx}
      limited: {index: 0x2003, type: u16, length: 4, default: 1, min: 1, max: 60000, pdo: rx}
  full:
    enums:
      Sensor: {type: u8, values: {voltage: 1, current: 2}}
    objects:
      target: {pdo: true}
      measured: {index: 0x2001, type: u16, length: 16, access: ro, pdo: tx}
      spare: {index: 0x2002, type: u16, access: ro, pdo: tx}
      limited: {index: 0x2003, type: u16, length: 4, default: 1, min: 1, max: 60000, pdo: rx}
      auto_update: {index: 0x2010, type: bool, default: true, writable_in: [pre_operational]}
      sensor: {index: 0x2011, type: Sensor, default: voltage}
      span_start: {index: 0x2012, type: i16, max: span_end}
      span_end: {index: 0x2013, type: i16, max: profile.top, writable_if: auto_update == 0}
      points: {index: 0x2014, type: i16, length: 3, default: [0, 10, 20], order: ascending}
      choice: {index: 0x2015, type: u8, default: 1, one_of: [1, 3, 5..6, 9]}
      stream: {index: 0x2020, type: domain}
      auto_start: {index: 0x2030, type: bool, default: false, role: nmt_autostart}
      node_id: {index: 0x2031, type: u8, min: 1, max: 127, default: 5, role: node_id}
      bit_rate: {index: 0x2032, type: u8, one_of: [0..4, 6..8], default: 4, role: bit_rate}
      bootloader: {index: 0x2033, type: u8, max: 1, default: 0, role: bootloader, command: true}
    tables:
      profile:
        keys: {type: sensor}
        columns: [start, top]
        rows:
          - [voltage, 200, 5000]
          - [current, 4000, 20000]
    rules:
      - {on_change: [sensor], when: auto_update, set: {span_start: profile.start, span_end: profile.top}}
