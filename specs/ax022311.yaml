# An independent implementation of Axiomatic's AX022311, from its public manual. docs/products.md lists the readings taken.
spec: 1
include: [fragments/outputs.yaml, fragments/pid.yaml, fragments/tables.yaml, fragments/logic.yaml]

device:
  name: AX022311
  description: Valve controller with two outputs
  vendor_id: 0x55      # Axiomatic's. Set your own before you ship.
  product_code: 0xAA022311
  revision: 0x00010000
  device_type: 0xE01C0194
  node_id: 127
  bit_rate: 125
  lss_restarts: true

variants:
  updatable: {cia301: {program: true}}   # Takes new firmware over CAN. The manual lists no such objects.

enums:
  Source:
    type: u8
    values: {unused: 0, can: 1, constant: 2, pid: 3, table: 4, logic: 5, commanded: 6, feedback: 7, supply: 8, temperature: 9, selected_table: 10}
  EnableResponse: {type: u8, values: {on_else_off: 0, off_else_off: 1}}

cia301: {name: false, sync: false, emcy: false, sdo_parameters: false}

emergency:
  active_list: 4
  generic_register: true
  rpdo_timeout: {emcy: 0x8100, behaviour: 1}
  life_guard: {info: 0x1000}
  heartbeat: {info: 0x8000}

objects:
  auto_start: {index: 0x5555, label: Start in Operational Mode, type: bool, default: false, role: nmt_autostart}

use:
  network:
    fragment: communication
    with:
      errors: 4
      class_count: 5
      classes: [Communication Fault, Digital Input Fault, Analog Input Fault, Digital Output Fault, Analog Output Fault]
  board: {fragment: measured_board}
  received: {fragment: received, with: {count: 6}}
  constant: {fragment: constants, with: {count: 6, values: [0, 1, 25, 50, 75, 100]}}
  table: {fragment: lookup_tables, with: {count: 6, repeats: false}}
  logic: {fragment: logic, with: {count: 4, tables: 6, shared: 0x4000, kinds: can, numbers: 3, second_kinds: constant}}
  pid:
    fragment: pid
    with: {count: 2}
    objects:      # Each time is at most one second.
      second: unit.second
      integral_time: {max: second}
      derivative_time: {max: second}
      cycle_time: {max: second}
    tables:
      unit: {keys: {digits: time_digits}, columns: [second], rows: [[0, 1], [1, 10], [2, 100], [3, 1000], [4, 10000]]}

  ao:
    fragment: outputs
    with: {count: 2, enable_responses: EnableResponse, longest_ramp: 10000, rated: 2500}
    objects:
      state: {index: 0x6220, label: "DO{n} Write State", type: bool, pdo: rx, read_back: true, store: never, default: false}
      polarity: {index: 0x6240, label: "DO{n} Polarity", type: Polarity, default: normal}
      state_fault_mode: {index: 0x6250, label: "DO{n} Fault Mode", type: FaultMode, default: preset}
      fault_state: {index: 0x6260, label: "DO{n} Fault State", type: bool, default: true}
      blink_time: {index: 0x2223, label: "DO{n} Blink Rate", type: u16, unit: ms, max: 60000, default: 500}
      sense_time: {index: 0x2381, label: "AO{n} Current Sense Averaging Time", type: u16, unit: ms, min: 1, max: 1000, default: 100}
      reach: if(kind == voltage, 70, if(kind == pwm, 100, 2500))
      kind: {one_of: [off, voltage, current, pwm, on_off, hotshot], default: current}
      pv_digits: {default: 3}
      fv_digits: {default: 0}
      scale1_pv: {default: 300}
      scale1_fv: {default: 300}
      scale2_pv: {default: 1500}
      scale2_fv: {default: 1500}
      fault_fv: {default: 500}
      override_fv: {default: 750}
      hysteresis: {default: 100}
      hotshot_current: {default: 2000, max: 3000 * decimals.factor}
      hold_current: {default: 500}
      hotshot_time: {default: 1000}
      control_response: {default: [off_below, off_above]}
      dither_frequency: {default: 200, access: [rw, ro]}
      frequency: {access: [rw, ro]}
      loop_gain: {default: 0.8}
      loop_integral_time: {default: 0.03}
      loop_derivative_time: {default: 0.001}
    rules:      # Both outputs run on the timers of the first.
      - {if: n == 2, on_change: ["dither_frequency[1]"], set: {dither_frequency: "dither_frequency[1]"}}
      - {if: n == 2, on_change: ["frequency[1]"], set: {frequency: "frequency[1]"}}
    faults:
      open_load: {emcy: 0xF002, info: 0x1000 + n, behaviour: 5}
      short_circuit: {emcy: 0x2310, info: n, behaviour: 5}
    bind:
      control_kind: if(is_digital and control_source == can and control_number <= 2, 255, control_source)
      blink_time: blink_time
      sense_time: sense_time
      loop_supply: 12000      # At 24 V its gains would leave a fast coil too little margin.
      lowest_supply: 8000
      highest_supply: 36000
      short: {fault: short_circuit}

sources:
  - {kind: can, group: ao, when: is_digital, value: state, min: 0, max: 1, digits: 0, fault: board.bus_lost}
  - {kind: can, group: ao, value: pv, min: scale1_pv, max: scale2_pv, digits: pv_digits, fault: board.bus_lost}
  - {kind: can, group: received, first: 3}
  - {kind: constant, group: constant}
  - {kind: pid, group: pid}
  - {kind: table, group: table, when: source != unused}
  - {kind: logic, group: logic}
  - {kind: commanded, group: ao, value: commanded, idle: kind == off}
  - {kind: feedback, group: ao, value: feedback, idle: kind == off}
  - {kind: supply, first: 0, count: 2, value: board.supply, min: 0, max: 35}
  - {kind: temperature, first: 0, count: 2, value: board.temperature, min: -50, max: 150}
  - {kind: selected_table, group: logic, value: selected, min: none, max: none, digits: 0, fault: none}
  # A digital output takes a message from 6220h, whatever the type of the output with that number. No setting can name this kind.
  - {kind: 255, group: ao, value: state, fault: board.bus_lost}

pdos:
  on_change: false
  deadline_from_start: true
  defaults: {rtr: false, slots: 4, subs: {2: {access: ro}, 4: {label: Compatibility entry, type: u8, default: 0}}}
  rx:
    1: {map: [ao.pv]}
    2: {map: ["received[1..2].value"], enabled: false}
    3: {map: ["received[3..6].value"], enabled: false}
    4: {map: [ao.state], enabled: false}
  tx:
    1: {map: [ao.feedback], event_timer: 100 ms}
    2: {map: [ao.fv], enabled: false}
    3: {map: [pid.output], enabled: false}
    4: {map: [board.supply, board.temperature], enabled: false}
