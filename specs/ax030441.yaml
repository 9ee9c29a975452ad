# An independent implementation of Axiomatic's AX030441, from its public manual. docs/products.md lists the readings taken.
spec: 1
include: [fragments/common.yaml, fragments/inputs.yaml, fragments/tables.yaml, fragments/logic.yaml, fragments/math.yaml]

device:
  name: AX030441
  description: Four universal inputs with a reference voltage
  vendor_id: 0x55      # Axiomatic's. Set your own before you ship.
  product_code: 0xAA030441
  revision: 0x00010000
  device_type: 0x194
  node_id: 127
  bit_rate: 125
  lss_restarts: true

variants:
  updatable: {cia301: {program: true}}   # Takes new firmware over CAN. The manual lists no such objects.

enums:
  Source: {type: u8, values: {unused: 0, input: 1, can: 2, constant: 3, math: 4, logic: 5, table: 6, conditional: 7, latch: 8}}
  PullDownFirst: {type: u8, values: {floating: 0, down: 1, up: 2}}

cia301: {name: false, sync: false, emcy: false, sdo_parameters: false, guarding: false}

emergency:
  generic_register: true
  rpdo_timeout: {emcy: 0x8100, behaviour: 13}
  heartbeat: {info: 0x8000, behaviour: 12}
  life_guard: {behaviour: 12}
  bus_off: {behaviour: 12}

objects:
  spp_command: {index: 0x5500, label: SPP Command, type: u32, length: 3, default: 0}
  spp_response: {index: 0x5510, label: SPP Response, type: u32, length: 3, default: 0, access: ro}
  auto_update: {index: 0x5550, label: Enable Auto Updates, type: u8, max: 1, default: 0}
  auto_start:
    index: 0x5555
    label: Start in Operational Mode
    description: 1 and 3 start this node; 2 also starts all others.
    type: u8
    max: 3
    default: 0
    role: nmt_autostart

use:
  network:
    fragment: communication
    with:
      errors: 15
      class_count: 13
      classes: [Input 1 Low, Input 1 High, Input 2 Low, Input 2 High, Input 3 Low, Input 3 High, Input 4 Low, Input 4 High,
                Power Undervoltage, Power Overvoltage, Overtemperature, Lost Communication, RPDO Timeout]
    objects: {status: {default: 0}, heartbeat: {one_of: [0, 10..65000]}}
  maintenance: {fragment: maintenance, with: {flag: u8}}
  board: {fragment: measured_board, objects: {supply: {default: 0}, temperature: {default: 0}}}
  reference:
    objects:
      five_volts: {index: 0x5026, label: Reference Voltage 5V/8V, type: u8, max: 1, default: 0, description: 0 gives 8 V and 1 gives 5 V.}
    block: od_blocks::Reference
    bind: {pin: 1, millivolts: "if(five_volts, 5000, 8000)"}
  received: {fragment: received, with: {count: 10}, objects: {value: {default: 0}}}
  constant:
    fragment: constants
    with: {count: 15, values: [0, 1, 3.14159, 2.71828, 1.41421, 1.73205, 2.23607, 2.5, 5, 10, 20, 40, 60, 80, 100]}

  ai:
    fragment: universal_inputs
    with: {count: 4, flag: u8, pulls: PullDownFirst}
    objects:
      states: {index: 0x6000, label: DI Read State 8 Input Lines, shared: true, type: u8, access: ro, pdo: tx, default: 0}
      polarities: {index: 0x6002, label: DI Polarity 8 Input Lines, shared: true, type: u8, max: 0x3F, default: 0}
      debounce: {index: 0x2040, label: "DI{n} Debouncing Time", type: u16, unit: ms, default: 10}
      latched: {index: 0x2060, label: "DI{n} Latched Logic Enabled", type: u8, max: 1, default: 0}
      range: {default: 0, one_of: by_sensor.ranges}
      pulse_filter: {default: 0}
      fv_digits: {default: 3}
      pv_digits: {default: 3, max: 3}
      fv: {default: 0}
      pv: {default: 0}
      scale1_fv: {default: 0}
      scale1_pv: {default: 0}
      scale2_fv: {default: 4500}
      scale2_pv: {default: 0}
      hysteresis: {default: 100}
      span_start: scale1_fv      # The product has no span objects.
      span_end: scale2_fv
    tables:
      by_sensor: {keys: {sensor: sensor}, columns: [ranges], rows: [[[voltage, current], [0, 1]], [any, [0]]]}
      profile:      # The manual prints no values. These are AX031201's, but the frequency starts at this product's 1 Hz.
        keys: {sensor: sensor, range: range, rpm: pulses_per_turn != 0}
        columns: [digits, low, high, hysteresis]
        rows:
          - [voltage,   0,   any,  3,  500,  4500, 100]
          - [voltage,   any, any,  3,  500,  9500, 200]
          - [current,   0,   any,  3,    0, 20000, 250]
          - [current,   any, any,  3, 4000, 20000, 250]
          - [resistive, any, any,  2,   10, 20000,   1]
          - [frequency, any, true, 1, 1000, 30000, 100]
          - [frequency, any, any,  0,    1, 10000,  10]
          - [pwm,       any, any,  1,   50,   950,  10]
    rules:
      - {on_change: [sensor], when: auto_update, set: {range: 0}}
      - on_change: [sensor, range, {pulses_per_turn: sensor == frequency}]
        when: auto_update
        set: {fv_digits: profile.digits, pv_digits: profile.digits, scale1_fv: profile.low, scale1_pv: profile.low,
              scale2_fv: profile.high, scale2_pv: profile.high, hysteresis: profile.hysteresis}
    faults:
      too_low: {behaviour: 2 * n - 1}
      too_high: {behaviour: 2 * n}
    bind: {debounce: debounce, inverted: "bit(polarities, n - 1)", latched: latched, state: "bit(states, n - 1)"}

  table:
    fragment: lookup_tables
    with: {count: 12, auto: auto_update}
    instances: [0x3010, 0x3020, 0x3030, 0x3040, 0x3050, 0x3060, 0x3070, 0x3080, 0x3090, 0x3100, 0x3110, 0x3120]
    objects: {output: {default: 0}}
  logic:
    fragment: logic
    with: {count: 3, tables: 12, flag: u8, numbers: 1}
    objects: {combination: {default: always}, selected: {default: 1}, output: {default: 0}}
  math:
    fragment: math
    with: {count: 5, form: skipping_chain, flag: u8}
    objects: {function: null, operator: {default: equal}, output: {default: 0}}
    bind: {true_from: 100, by_zero: 100, floor_differences: false}
  conditional: {fragment: conditionals, with: {count: 10}}
  latch: {fragment: latches, with: {count: 5}}

sources:
  - {kind: input, group: ai}
  - {kind: can, group: received}
  - {kind: constant, group: constant}
  - {kind: math, group: math}
  - {kind: logic, group: logic}
  - {kind: table, group: table, when: source != unused}
  - {kind: conditional, group: conditional}
  - {kind: latch, group: latch}

pdos:
  on_change: false
  defaults: {rtr: false, slots: 4, subs: {4: {label: Compatibility entry, type: u8, default: 0}}}
  rx:
    1: {enabled: true}      # The manual maps the read-only field values here.
    2: {map: ["received[1..4].value"]}
    3: {map: ["received[5..8].value"], enabled: false}
    4: {map: ["received[9..10].value"], enabled: false}
  tx:
    1: {map: [ai.fv], event_timer: 250 ms}
    2: {}
    3: {}
    4: {map: [board.supply, board.temperature], enabled: false}
