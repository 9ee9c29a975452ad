# An independent implementation of Axiomatic's AX031201, from its public manual. docs/products.md lists the readings taken.
# Inputs: 1-2 digital, 3-6 universal, 7-10 isolated analog, 11 magnetic. Outputs: 1 proportional, 2-5 relays, 6-9 analog.
spec: 1
include: [fragments/inputs.yaml, fragments/outputs.yaml, fragments/pid.yaml, fragments/tables.yaml, fragments/logic.yaml, fragments/math.yaml, fragments/supervision.yaml]

device:
  name: AX031201
  description: Multifunction I/O controller with two CAN ports
  vendor_id: 0x55      # Axiomatic's. Set your own before you ship.
  product_code: 0xAA031201
  revision: 0x00010301
  device_type: 0xE01F0194
  node_id: 127
  bit_rate: 125
  lss_restarts: true
  ports: 2

params: {inputs: 11, outputs: 9, pids: 2, tables: 9, logic_blocks: 3, math_blocks: 6}

variants:
  compact:
    params: {inputs: 6, outputs: 5, pids: 1, tables: 3, logic_blocks: 1, math_blocks: 2}
    device: {product_code: 0xAB031201, ports: 1}
  updatable: {cia301: {program: true}}   # Takes new firmware over CAN. The manual lists no such objects.

enums:
  Source:
    type: u8
    values: {unused: 0, can: 1, input: 2, constant: 3, pid: 4, table: 5, math: 6, logic: 7, commanded: 8, feedback: 9, supply: 10, temperature: 11}
  EnableResponse:
    type: u8
    values: {on_else_off: 0, on_else_ramp: 1, on_else_hold: 2, off_else_off: 3, off_else_ramp: 4, off_else_hold: 5}
  PairOperator:
    type: u8
    values: {equal: 0, not_equal: 1, greater: 2, at_least: 3, less: 4, at_most: 5, or: 6, nor: 7, and: 8, nand: 9, xor: 10, xnor: 11,
             add: 12, subtract: 13, multiply: 14, divide: 15, min: 16, max: 17}

cia301: {name: false, sync: false, emcy: false, sdo_parameters: false, consumers: 1}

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
      classes: [Communication Fault, Digital Input Error, Analog Input Error, Digital Output Error, Analog Output Error, Fault Detection Error]
    objects: {on_error: {subs: {1: {default: pre_operational}}}}
  board:      # 5040h is unsigned, and the temperature as a source is not.
    fragment: board
    objects: {tenths: {hidden: true, type: i16}}
    bind: {tenths_of_a_degree: tenths}
  supervision: {fragment: supervision, with: {high: 0x4000, low: 0x5000, behaviour: 6}}
  received: {fragment: received, with: {count: 15}}
  constant:
    fragment: constants
    with: {count: 15, values: [0, 1, 3.141593, 2.718282, 1.414214, 1.732051, 2.236068, 2.5, 5, 10, 20, 40, 60, 80, 1000]}

  ai:
    fragment: universal_inputs
    with: {count: inputs}
    objects:
      states: {index: 0x6000, label: DI Read State 8 Input Lines, shared: true, length: (inputs + 7) / 8, type: u8, access: ro, pdo: tx, default: 0}
      polarities: {index: 0x6002, label: DI Polarity 8 Input Lines, shared: true, length: (inputs + 7) / 8, type: u8, default: 0}
      byte: (n + 7) / 8
      line: n + 7 - 8 * byte
      sensor: {subs: {7..10: {one_of: [voltage, current]}, 11: {one_of: [frequency], default: frequency}}}
      mode: {subs: {1..2: {one_of: [off, digital], default: digital}, 11: {one_of: [off, analog, analog_on_off]}}}
      filter: {one_of: null}
      pulse_filter: {default: 2}
      range: {one_of: by_sensor.ranges, subs: {11: {default: 1}}}
      pulses_per_turn: {default: 1}
      detect: {default: true}
      # The limits are physical values, so they move with the decimal point.
      floor: profile.floor * decimals.factor / row_decimals.factor
      bottom: profile.bottom * decimals.factor / row_decimals.factor
      top: profile.top * decimals.factor / row_decimals.factor
      # The digital inputs too start with the analog row, so these defaults are stated.
      fv_digits: {default: profile.digits, writable_if: not auto_update}
      pv_digits: {default: profile.digits}
      span_start: {default: profile.start, min: floor, max: scale1_fv}
      scale1_fv: {default: profile.low, min: "max(span_start, bottom)", max: scale2_fv}
      scale1_pv: {default: profile.low}
      scale2_fv: {default: profile.high, min: scale1_fv, max: "min(span_end, top)"}
      scale2_pv: {default: profile.high}
      span_end: {default: profile.end, min: scale2_fv, max: top * 11 / 10}
      hysteresis: {default: profile.hysteresis, max: top / 10}
      power: {index: 0x2120, label: "AI{n} Third-Order Filter Power", type: u16, max: 16, default: 10}
      input0: {index: 0x2121, label: "AI{n} Third-Order Filter Input Coefficient N0", type: i16, min: -10000, max: 10000, default: 120}
      input1: {index: 0x2122, label: "AI{n} Third-Order Filter Input Coefficient N1", type: i16, min: -10000, max: 10000, default: 241}
      input2: {index: 0x2123, label: "AI{n} Third-Order Filter Input Coefficient N2", type: i16, min: -10000, max: 10000, default: 120}
      input3: {index: 0x2124, label: "AI{n} Third-Order Filter Input Coefficient N3", type: i16, min: -10000, max: 10000, default: 0}
      output1: {index: 0x2125, label: "AI{n} Third-Order Filter Output Coefficient N1", type: i16, min: -10000, max: 10000, default: 704}
      output2: {index: 0x2126, label: "AI{n} Third-Order Filter Output Coefficient N2", type: i16, min: -10000, max: 10000, default: -164}
      output3: {index: 0x2127, label: "AI{n} Third-Order Filter Output Coefficient N3", type: i16, min: -10000, max: 10000, default: 0}
    tables:
      by_sensor:      # Table 6 of the manual.
        keys: {sensor: sensor, universal: n >= 3 and n <= 6}
        columns: [ranges, range, pull: Pull]
        rows:
          - [voltage,   true, [0..3], 2, floating]
          - [voltage,   any,  [2..3], 2, floating]
          - [current,   any,  [0..1], 1, floating]
          - [frequency, any,  [0..2], 0, null]
          - [resistive, any,  [0],    0, floating]
          - [pwm,       any,  [0..1], 1, null]
      profile:        # Tables 9 to 11. With updates off a range can be left over from another sensor, and counts as the last.
        keys: {sensor: sensor, range: range, rpm: pulses_per_turn != 0}
        columns: [digits, floor, bottom, top, start, low, high, end, hysteresis]
        rows:
          - [voltage,   0,   any,  3,  0,    0,  1000,   50,  100,  1000,  1050,  25]
          - [voltage,   1,   any,  3,  0,    0,  2500,  100,  250,  2500,  2600,  50]
          - [voltage,   2,   any,  3,  0,    0,  5000,  200,  500,  4500,  4800, 100]
          - [voltage,   any, any,  3,  0,    0, 10000,  200,  500,  9500,  9800, 200]
          - [current,   0,   any,  3,  0,    0, 20000,    0,    0, 20000, 20000, 250]
          - [current,   any, any,  3,  0, 4000, 20000, 1000, 4000, 20000, 21000, 250]
          - [resistive, any, any,  2,  2,    0, 25000,    2,   10, 20000, 25000,   1]
          - [frequency, any, true, 1,  0,    0, 60000,  500, 1000, 30000, 32767, 100]
          - [frequency, 0,   any,  2, 10,   50,  5000,  100,  500,  5000,  5500,  20]
          - [frequency, 1,   any,  1, 50,  100, 10000,   50,  100, 10000, 11000,  50]
          - [frequency, any, any,  0, 50,  100, 10000,   50,  100, 10000, 10500,  10]
          - [pwm,       any, any,  1,  0,    0,  1000,   10,   50,   950,   990,  10]
      row_decimals: {keys: {digits: profile.digits}, columns: [factor], rows: [[0, 1], [1, 10], [2, 100], [3, 1000]]}
    rules:
      - {on_change: [sensor], when: auto_update, set: {range: by_sensor.range, pull: by_sensor.pull}}
      # A change of mode counts only while the digital row is loaded, so switching a channel off and on keeps its calibration.
      - on_change: [sensor, range, {pulses_per_turn: sensor == frequency}, {mode: scale2_fv <= 1}]
        when: auto_update and mode != digital
        set: {fv_digits: profile.digits, pv_digits: profile.digits, span_start: profile.start, scale1_fv: profile.low, scale1_pv: profile.low,
              scale2_fv: profile.high, scale2_pv: profile.high, span_end: profile.end, hysteresis: profile.hysteresis}
      - on_change: [mode]
        when: auto_update and mode == digital
        set: {fv_digits: 0, pv_digits: 0, span_start: 0, scale1_fv: 0, scale1_pv: 0, scale2_fv: 1, scale2_pv: 1, span_end: 1, hysteresis: 0}
    faults:
      too_high: {if: n >= 3}
      too_low: {if: n >= 3}
    bind:
      inverted: if(n <= 10, bit(polarities[byte], line), 0)
      state: if(n <= 10, bit(states[byte], line), 0)
      filter_power: power
      coefficients: {list: [input0, input1, input2, input3, output1, output2, output3]}

  table: {fragment: lookup_tables, with: {count: tables, auto: auto_update}}
  logic:
    fragment: logic
    with: {count: logic_blocks, tables: tables, kinds: can, numbers: outputs + 1, second_kinds: constant, second_numbers: 3}
  math:
    fragment: math
    with: {count: math_blocks, inputs: 6, form: pairs, operators: PairOperator}
    bind: {functions: {list: function}}
  pid:
    fragment: pid
    with: {count: pids}
    objects: {target_number: {default: n}, feedback_number: {default: n}}

  ao:
    fragment: outputs
    with: {count: outputs, enable_responses: EnableResponse, longest_ramp: 60000, rated: 2000}
    objects:
      states: {index: 0x6200, label: DO Write State 8 Output Lines, shared: true, length: 1, type: u8, pdo: rx, read_back: true, store: never, default: 0}
      polarities: {index: 0x6202, label: DO Polarity 8 Output Lines, shared: true, length: 1, type: u8, default: 0}
      fault_modes: {index: 0x6206, label: DO Fault Mode 8 Output Lines, shared: true, length: 1, type: u8, default: 0x1F}
      fault_states: {index: 0x6207, label: DO Fault State 8 Output Lines, shared: true, length: 1, type: u8, default: 0x1F}
      polarity: if(n <= 5 and bit(polarities[1], min(n - 1, 7)), Polarity.inverse, Polarity.normal)
      state_fault_mode: if(n <= 5, bit(fault_modes[1], n - 1), 0)
      fault_state: if(n <= 5, bit(fault_states[1], n - 1), 0)
      reach: by_kind.reach
      is_regulated: kind == current or kind == hotshot
      kind:
        subs:
          1: {one_of: [off, voltage, current, pwm, on_off, hotshot], default: current}
          2..5: {one_of: [off, on_off], default: on_off}
          6..9: {one_of: [off, voltage, signal_current], default: voltage}
      # Only the proportional output uses these. The other entries hold 0, and take any value.
      hotshot_current: {default: 0, subs: {1: {default: 2000, max: 2500 * decimals.factor}}}
      hold_current: {default: 0, subs: {1: {default: 500}}}
      hotshot_time: {default: 0, subs: {1: {default: 1000}}}
      dither_frequency: {default: 0, min: null, max: null, subs: {1: {default: 250, min: 50, max: 400}}}
      frequency: {default: 0, min: null, max: null, subs: {1: {default: 25000, min: "if(is_regulated, 25000, 1)", max: 25000}}}
      loop_gain: {default: 0, subs: {1: {default: 0.6}}}
      loop_integral_time: {default: 0, subs: {1: {default: 0.0015}}}
      loop_derivative_time: {default: 0}
      detect: {subs: {2..5: {default: false}}}
      delay: {subs: {2..5: {default: 0}}}
      ramp_up: {subs: {2..9: {default: 0}}}
      ramp_down: {subs: {2..9: {default: 0}}}
      switch_delay: {index: 0x2224, label: "DO{n} Delay Time", type: u16, unit: ms, max: 60000, default: 0}
      delayed_state: {index: 0x2225, label: "DO{n} Delay Polarity", type: u8, max: 1, default: 1, description: The state that comes late.}
    tables:
      by_kind:      # The manual gives three of these rows, as factory settings. The others follow their pattern.
        keys: {kind: kind, switched: n <= 5}
        columns: [reach, digits, low, high, fault, override, hysteresis]
        rows:
          - [current,           any,  2000, 0,  300,  1500,  500, 750, 100]
          - [[on_off, hotshot], any,     1, 0,    0,     1,    1,   1,   0]
          - [voltage,           true,   48, 1,    0,   240,    0,   0,  10]
          - [voltage,           any,    10, 3,    0,  5000, 1000,   0, 200]
          - [signal_current,    any,    20, 3, 4000, 20000, 4000,   0, 250]
          - [pwm,               any,   100, 1,    0,  1000,    0,   0,  10]
        otherwise: {reach: 32767}
    rules:
      - on_change: [kind]
        when: auto_update
        set: {fv_digits: by_kind.digits, pv_digits: by_kind.digits, scale1_pv: by_kind.low, scale2_pv: by_kind.high, scale1_fv: by_kind.low,
              scale2_fv: by_kind.high, fault_fv: by_kind.fault, override_fv: by_kind.override, hysteresis: by_kind.hysteresis}
      - {if: n == 1, on_change: [kind], when: auto_update and is_regulated, set: {frequency: 25000}}
    faults:
      open_load: {if: n == 1, emcy: 0xF002, info: 0x1000 + n, behaviour: 5}
    bind:
      switched: n <= 5
      short_milliohms: if(n == 1, 1000, 0)      # No other output senses its current.
      control_kind: if(is_digital and control_source == can and control_number <= 5, 255, control_source)
      frequency: if(is_regulated, 25000, frequency)
      delay: switch_delay
      delayed_state: delayed_state

sources:
  - {kind: can, group: ao, count: 5, when: is_digital, value: "bit(states[1], n - 1)", min: 0, max: 1, digits: 0, fault: board.bus_lost}
  - {kind: can, group: ao, value: pv, min: scale1_pv, max: scale2_pv, digits: pv_digits, fault: board.bus_lost}
  - {kind: can, group: received, first: outputs + 1}
  - {kind: input, group: ai}
  - {kind: constant, group: constant}
  - {kind: pid, group: pid}
  - {kind: table, group: table, when: source != unused}
  - {kind: math, group: math}
  - {kind: logic, group: logic}
  - {kind: commanded, group: ao, value: commanded, idle: kind == off}
  - {kind: feedback, group: ao, count: 1, value: feedback, idle: kind == off}
  - {kind: supply, first: 0, count: 2, value: "supervision[2].value", digits: 1}
  - {kind: temperature, first: 0, count: 2, value: board.tenths, digits: 1}
  # A digital output takes a message from 6200h, whatever the type of the output with that number. No setting can name this kind.
  - {kind: 255, group: ao, count: 5, value: "bit(states[1], n - 1)", fault: board.bus_lost}

pdos:
  on_change: false
  deadline_from_start: true
  defaults: {rtr: false, slots: 4, subs: {2: {access: ro}, 4: {label: Compatibility entry, type: u8, default: 0}}}
  rx:
    1: {map: ["ao[1].pv", "ao[6..8].pv"]}
    2: {map: ["ao[9].pv", ao.states], enabled: false}
    3: {map: ["received[1..4].value"], enabled: false}
    4: {map: ["received[5..8].value"], enabled: false}
    5: {map: ["received[9..12].value"], enabled: false, can_id: node + 0x201}
    6: {map: ["received[13..15].value"], enabled: false, can_id: node + 0x301}
  tx:
    1: {map: ["ai[3..6].fv"], event_timer: 100 ms}
    2: {map: ["ai[7..10].fv"], event_timer: 100 ms}
    3: {map: ["ai[11].fv"], event_timer: 100 ms}
    4: {map: [ai.states], enabled: false}
    5: {map: ["ao[1].feedback"], enabled: false, can_id: node + 0x181}
    6: {map: ["supervision[1..2].value"], enabled: false, can_id: node + 0x281}
