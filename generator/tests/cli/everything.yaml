# Uses nearly every key of the spec language, for the tests that mutate a spec.
device: {name: Mixer, description: Mixes, vendor_name: Acme, order_code: M1, comments: [first, second], file_version: 2, file_revision: 3, vendor_id: 0x12, product_code: 7, revision: 0x00010002, device_type: 0x191, bit_rates: [125, 250, 500], node_id: 9, bit_rate: 250, lss: true, lss_restarts: false, granularity: 8, dummies: [5, 6], ports: 1}
cia301: {error_history: 4, consumers: 2, heartbeat: 500, error_behaviour: 3, time: true, sync: true, guarding: true, storage: true}
enums:
  Mode: {type: u8, description: How it runs, values: {idle: 0, slow: 1, fast: 2}}
  Flags: {type: u16, bits: {ready: 0, level: 4..7}}
  Source: {type: u8, values: {unused: 0, input: 1, supply: 2}}
objects:
  lock: {index: 0x2000, type: u8, default: 0, max: 3, store: application}
  auto: {index: 0x2001, type: bool, default: true}
  mode: {index: 0x2002, type: Mode, default: slow, writable_if: lock == 0, pdo: true}
  status: {index: 0x2003, type: Flags, access: ro, pdo: tx}
  top: {index: 0x2004, type: u8, default: 50, min: 2, unit: 0.1 V, description: The most}
  level: {index: 0x2005, type: u8, default: 5, max: top, above: 1, digits: 1, hook: false}
  speed: {index: 0x2006, type: u8, max: profile.most, one_of: [0, 5..200]}
  step: {index: 0x2007, type: u8, default: 1, one_of: profile.steps, writable_in: [pre_operational, stopped]}
  tag: {index: 0x2008, type: string, default: none, capacity: 16, label: Tag name}
  gain: {index: 0x2009, type: f32, default: 1.5, min: 0.5, max: 9.5, value: 2.5}
  points: {index: 0x200A, type: u8, length: 3, default: [10, 20, 30], order: ascending, flags: 2}
  pair: {index: 0x200B, subs: {1: {name: low, type: u8, default: 1, max: high}, 2: {name: high, type: u8, default: 9, min: low}}}
  target: {index: 0x200C, type: i16, pdo: rx, read_back: true, store: never}
  clear: {index: 0x200D, type: u8, command: true, access: wo}
  start: {index: 0x200E, type: u8, default: 0, role: nmt_autostart}
  supply: {index: 0x200F, type: u16, access: ro}
  origin: {index: 0x2010, type: Source, default: unused}
  alarm: {index: 0x2011, type: i16, default: 0, max: "source(origin, 1).max"}
  blob: {index: 0x2012, type: domain, capacity: 32}
  count: {hidden: true, type: u8, default: 3}
  total: {hidden: true, type: u16, store: manufacturer}
tables:
  profile:
    keys: {mode: mode}
    columns: [most, usual, steps]
    rows:
      - [idle, 20, 0, [1, 2]]
      - [slow, 100, 10, [1, 2, 5]]
      - [any, 200, 50, [1, 10]]
rules:
  - {on_change: [mode], when: auto, set: {speed: profile.usual}}
  - {on_change: [clear, {lock: top > 20}], set: {count: 0, total: count + 1}}
faults:
  hot: {emcy: 0x4200, info: 1, register: [temperature], behaviour: 2}
  weak: {emcy: 0x3100, register: [voltage]}
emergency: {active_list: 4, generic_register: false, rpdo_timeout: {emcy: 0x8250, behaviour: 1}}
use:
  ai:
    channels: 2
    objects:
      fv: {index: 0x7100, label: "AI{n} Value", type: i16, access: ro, pdo: tx}
      end: {index: 0x7122, label: "AI{n} End", type: i16, default: [5000, 6000]}
  reference:
    objects:
      five: {index: 0x2100, type: bool, default: false}
    block: od_blocks::Reference
    bind: {pin: 1, millivolts: "if(five, 5000, 8000)"}
sources:
  - {kind: input, group: ai, value: fv, min: 0, max: end, digits: 3}
  - {kind: supply, value: supply, digits: 1, when: lock < 2}
pdos:
  on_change: true
  deadline_from_start: false
  rx:
    1: {map: [target], deadline: 500 ms, transmission: 255, slots: 4}
  tx:
    1: {map: [status, "ai[1].fv"], event_timer: 100 ms, inhibit: 10 ms, rtr: true}
    2: {map: [mode], enabled: false, can_id: node + 0x280}
