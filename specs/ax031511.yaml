# An independent implementation of Axiomatic's AX031511, from its public manual. docs/products.md lists the readings taken.
spec: 1
include: [fragments/common.yaml, fragments/inputs.yaml, fragments/tables.yaml, fragments/logic.yaml, fragments/math.yaml, fragments/supervision.yaml]

device:
  name: AX031511
  description: Four magnetic pick-up inputs
  vendor_id: 0x55      # Axiomatic's. Set your own before you ship.
  product_code: 0xAA031511
  revision: 0x00010000
  device_type: 0xE0200194
  node_id: 127
  bit_rate: 125
  lss_restarts: true

params: {inputs: 4, tables: 10, logic_blocks: 3, math_blocks: 4}

variants:
  dual:
    params: {inputs: 2, tables: 4, logic_blocks: 1, math_blocks: 2}
    device: {product_code: 0xAB031511}
  updatable: {cia301: {program: true}}   # Takes new firmware over CAN. The manual lists no such objects.

enums:
  Source: {type: u8, values: {unused: 0, can: 1, input: 2, table: 3, logic: 4, math: 5, constant: 6, supply: 7, temperature: 8}}
  Pickup: {type: u16, values: {frequency: 60, counter: 10000, time_window: 10001, pulse_window: 10002}}

cia301: {name: false, sync: false, emcy: false, sdo_parameters: false}

emergency:
  active_list: 4
  generic_register: true
  rpdo_timeout: {emcy: 0x8100, behaviour: 1}
  life_guard: {info: 0x1000}
  heartbeat: {info: 0x8000}

objects:
  auto_update: {index: 0x5550, label: Enable Automatic Updates, type: bool, default: true}
  auto_start: {index: 0x5555, label: Start in Operational Mode, type: bool, default: false, role: nmt_autostart}

use:
  network:
    fragment: communication
    with:
      errors: 15
      class_count: 6
      classes: [Communication Fault, Unused 2, Analog Input Error, Unused 4, Unused 5, Fault Detection Error]
    objects: {on_error: {subs: {1: {default: pre_operational}}}}
  maintenance: {fragment: maintenance}
  board:
    fragment: board
    objects:
      supply: {index: 0x5000, label: Global VPS Data, length: 1, type: f32, access: ro, pdo: tx, unit: V}
      temperature: {index: 0x5001, label: Internal Temperature Data, length: 1, type: f32, access: ro, pdo: tx, unit: °C}
  supervision: {fragment: supervision, with: {high: 0x1000, low: 0x2000, behaviour: 6}}
  received: {fragment: received, with: {count: 14, most_digits: 3}}
  constant: {fragment: constants, with: {count: 12, values: [0, 1, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100]}}

  ai:
    fragment: inputs
    with: {count: inputs, sensors: Pickup, high: 0x1000, low: 0x2000}
    objects:
      sensor: {default: frequency}
      mode: {one_of: [off, analog]}
      averaging: {index: 0x2050, label: "AI{n} Frequency Averaging", type: u8, max: 3, default: 0, description: "None, or over 3, 5 or 10 readings."}
      pulse_filter: {index: 0x2103, label: "AI{n} Debounce Filter", type: u8, max: 3, default: 2, description: "None, 142 ns, 1.14 us or 6.1 us."}
      reset_count: {index: 0x2104, label: "AI{n} Pulse Count to Reset Counter", type: u32, max: 1000000, default: 1000}
      time_window: {index: 0x2105, label: "AI{n} Pulse Count in Time Window", type: u32, unit: ms, max: 86400000, default: 500}
      pulse_window: {index: 0x2106, label: "AI{n} Elapsed Time to Reach Pulse Count", type: u32, max: 1000000, default: 1000, description: The pulses to time.}
      fv_digits: {writable_if: not auto_update}
      pv_digits: {max: 3}
      # The limits are physical values, so they move with the decimal point. The lowest frequency is half a hertz.
      top: profile.top * decimals.factor
      scale1_fv: {min: "max(span_start, profile.bottom * (decimals.factor + 1) / 2)", max: scale2_fv}
      scale2_fv: {default: 5000, min: scale1_fv, max: "min(span_end, top)"}
      scale2_pv: {default: 5000}
      # The extra entries are for a current check that the product does not have.
      span_start: {min: 0, max: scale1_fv, extra: [{label: Current Span Start, unit: mA, default: 5}]}
      span_end: {min: scale2_fv, max: top * 11 / 10, extra: [{label: Current Span End, unit: mA, default: 20}]}
      detect: {extra: [{label: Current Error Detect Enable, default: false}]}
      hysteresis: {max: top / 10, extra: [{label: Current Error Clear Hysteresis, unit: mA, default: 0}]}
      delay: {extra: [{label: Current Error Reaction Delay, unit: ms, max: 60000, default: 1000}]}
    tables:
      profile:      # Tables 5 to 7 of the manual.
        keys: {sensor: sensor, rpm: pulses_per_turn != 0}
        columns: [digits, bottom, top, start, low, high, end, hysteresis]
        rows:
          - [frequency,    false, 0, 1, 10000,  0,   1, 10000, 10000, 50]
          - [frequency,    true,  0, 0,  null, 50, 100,  3000,  3300, 10]
          - [pulse_window, any,   3, 0,  null,  0,   0, 30000, 30000,  0]
          - [any,          any,   0, 0,  null,  0,   0, 30000, 30000,  0]
      noise: {keys: {filter: pulse_filter}, columns: [ns], rows: [[0, 0], [1, 142], [2, 1140], [3, 6100]]}
      readings: {keys: {averaging: averaging}, columns: [count], rows: [[0, 0], [1, 3], [2, 5], [3, 10]]}
    rules:
      - on_change: [sensor, {pulses_per_turn: sensor == frequency}]
        when: auto_update
        set: {fv_digits: profile.digits, pv_digits: profile.digits, span_start: profile.start, scale1_fv: profile.low, scale1_pv: profile.low,
              scale2_fv: profile.high, scale2_pv: profile.high, span_end: profile.end, hysteresis: profile.hysteresis}
    bind:
      pulse_filter: noise.ns
      window: if(sensor == frequency, readings.count, 0)
      count: if(sensor == counter, reset_count, if(sensor == Pickup.time_window, time_window, pulse_window))

  table: {fragment: lookup_tables, with: {count: tables, auto: auto_update}}
  logic:
    fragment: logic
    with: {count: logic_blocks, tables: tables, kinds: can, numbers: 1, second_kinds: constant, second_numbers: 3}
  math: {fragment: math, with: {count: math_blocks}}

sources:
  - {kind: can, group: received}
  - {kind: input, group: ai}
  - {kind: table, group: table, when: source != unused}
  - {kind: logic, group: logic}
  - {kind: math, group: math}
  - {kind: constant, group: constant}
  - {kind: supply, first: 0, count: 2, value: "supervision[2].value", digits: 1}
  - {kind: temperature, first: 0, count: 2, value: "board.temperature[1]"}      # 5040h is unsigned, and the source is not.

pdos:
  on_change: false
  deadline_from_start: true
  defaults: {rtr: false, slots: 4, subs: {2: {access: ro}, 4: {label: Compatibility entry, type: u8, default: 0}}}
  rx:
    1: {map: ["received[1..4].value"]}
    2: {map: ["received[5..8].value"], enabled: false}
    3: {map: ["received[9..12].value"], enabled: false}
    4: {map: ["received[13..14].value"], enabled: false}
  tx:
    1: {map: ["ai[1].fv"], event_timer: 100 ms}
    2: {map: ["supervision[1..2].value"], event_timer: 100 ms}
    3: {}
    4: {}
