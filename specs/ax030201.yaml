# An independent implementation of Axiomatic's AX030201, from its public manual. docs/products.md lists the readings taken.
spec: 1
include: [fragments/inputs.yaml, fragments/outputs.yaml, fragments/supervision.yaml]

device:
  name: AX030201
  description: Eight analog inputs and eight analog outputs
  vendor_id: 0x55      # Axiomatic's. Set your own before you ship.
  product_code: 0xAA030201
  revision: 0x00010601
  device_type: 0x000B0194
  node_id: 127
  bit_rate: 125
  lss_restarts: true

params: {inputs: 8, outputs: 8}

variants:
  updatable: {cia301: {program: true}}   # Takes new firmware over CAN. The manual lists no such objects.

enums:
  # Settings name a source by one number here, so only the blocks see these.
  Source: {type: u8, values: {unused: 0, input: 1, can: 2}}
  InputType: {type: u8, values: {unused: 0, volts5: 1, volts10: 2, current: 3, pwm: 4, frequency: 5, counter: 6, digital: 7}}
  SignalType: {type: u16, values: {volts5: 0, bipolar5: 1, volts10: 2, bipolar10: 3, current: 4}}
  Profile: {type: u8, values: {single: 1, single_two_slopes: 2, upper: 3, upper_two_slopes: 4, lower: 5, lower_two_slopes: 6}}
  LimitFlags: {type: u8, bits: {over_voltage: 0, under_voltage: 1, over_temperature: 2}}

cia301: {name: false, sync: false, emcy: false, sdo_parameters: false}

emergency:
  active_list: 16
  generic_register: true
  rpdo_timeout: {emcy: 0x8100, behaviour: 1}
  life_guard: {info: 0x1000}
  heartbeat: {info: 0x8000}

use:
  network:
    fragment: communication
    with:
      errors: 16
      class_count: 6
      classes: [Communication Fault, Digital Input Fault, Analog Input Fault, Digital Output Fault, Analog Output Fault, Controller Fault]
    objects: {on_error: {subs: {1: {default: pre_operational}, 6: {default: pre_operational}}}}
  board:
    fragment: board
    objects:
      measured:
        index: 0x30C1
        label: Board Internal Measurements
        labels: [Board Temperature, Board Operating Voltage, Negative 14V Reference, Positive 14V Reference, Positive 24V Reference]
        type: f32
        length: 5
        access: ro
        pdo: tx
        unit: [°C, V, V, V, V]
      temperature: measured[1]
      supply: measured[2]

  supervision:
    channels: 3
    instances: {base: 0x2100, stride: 1}
    objects:
      limits:
        offset: 0
        label: [Overvoltage Fault Limits, Undervoltage Fault Limits, Overtemperature Fault Limits]
        labels: [Set Limit, Clear Limit]
        type: f32
        length: 2
        min: if(n == 3, 10, 5)
        max: if(n == 3, 127, 36)
        subs: {1: {default: [30, 10, 110], unit: &units [V, V, °C]}, 2: {default: [28, 12, 85], unit: *units}}
      enabled: {index: 0x2103, label: Fault Limit Flags, shared: true, type: LimitFlags, max: 7, default: 0}
      delay: {index: 0x2113, label: Controller Error Reaction Delay, shared: true, type: u16, unit: ms, max: 10000, default: 1000}
    tables:
      by_channel:
        keys: {channel: n}
        columns: [watch: Watch, emcy, info]
        rows: [[1, over_voltage, 0xF004, 0x02FF], [2, under_voltage, 0xF005, 0x02FF], [3, over_temperature, 0xF003, 0x01FF]]
    faults:
      limit: {emcy: by_channel.emcy, info: by_channel.info, behaviour: 6}
    block: od_blocks::Supervision
    bind:
      watch: {choice: by_channel.watch, as: od_blocks::Watch}
      enable: bit(enabled, n - 1)
      digits: 0
      set: {real: "limits[1]"}
      clear: {real: "limits[2]"}
      delay: delay
      value: 0
      fault: {fault: limit}

  ai:
    fragment: inputs
    with: {count: inputs, sensors: InputType, flag: u8, high: 0x2000, low: 0x4000}
    objects:
      states: {index: 0x6000, label: DI Read State 8 Input Lines, shared: true, length: 1, type: u8, access: ro, pdo: tx, default: 0}
      polarities: {index: 0x6002, label: DI Polarity 8 Input Lines, shared: true, length: 1, type: u8, default: 0}
      is_switch: mode == InputMode.digital or sensor == InputType.digital
      fv_digits: profile.digits
      sensor: {default: volts5}
      mode: {one_of: [off, analog, digital]}
      pv_digits: {default: 0, max: 9}
      filter_constant: {type: u8, max: null, default: 1}
      pulses_per_turn: {index: 0x2001, default: 1}
      scale1_fv: &measurable {min: 0, max: profile.top}
      scale2_fv: *measurable
      span_start: *measurable
      span_end: *measurable
      scale1_pv: {default: 0}
      scale2_pv: {default: 5000}
      hysteresis: {type: u16, max: profile.top}
      delay: {max: 10000}
      minimum: {index: 0x2020, label: "AI{n} Input Minimum", type: u16, below: lower_breakpoint}
      lower_breakpoint: {index: 0x2030, label: "AI{n} Input Breakpoint Minimum", type: u16, above: minimum, below: "min(deadband_bottom, maximum)"}
      deadband_bottom: {index: 0x2040, label: "AI{n} Input Deadband Minimum", type: u16, above: lower_breakpoint, max: profile.top}
      deadband_top: {index: 0x2050, label: "AI{n} Input Deadband Maximum", type: u16, below: upper_breakpoint}
      upper_breakpoint: {index: 0x2060, label: "AI{n} Input Breakpoint Maximum", type: u16, above: deadband_top, below: maximum}
      maximum: {index: 0x2070, label: "AI{n} Input Maximum", type: u16, above: "max(lower_breakpoint, upper_breakpoint)", max: profile.top}
      window: {index: 0x2090, label: "AI{n} Input Measuring Window", type: u16, min: 1, max: 10000, default: 1000, description: "Milliseconds, or pulses for a counter."}
    tables:
      profile:      # Table 5 of the manual, which has no row for the counter.
        keys: {sensor: sensor, rpm: pulses_per_turn != 0}
        columns: [digits, top, span, start, low, high, end, hysteresis]
        rows:
          - [volts10,   any,   3, 10000, 10000,  0,  0, 10000, 10000, 250]
          - [current,   any,   3, 20000, 20000,  0,  0, 20000, 20000, 250]
          - [pwm,       any,   1,  1000,  1000, 10, 50,   950,   990, 100]
          - [frequency, false, 0, 10000, 10000,  0,  0, 10000, 10000,  10]
          - [frequency, true,  0, 32767, 10000,  0,  0, 10000, 10000,  10]
          - [counter,   any,   3, 32767,  null, null, null, null, null, null]
          - [any,       any,   3,  5000,  5000,  0,  0,  5000,  5000, 250]
    rules:
      - on_change: [sensor]
        set: {span_start: profile.start, scale1_fv: profile.low, scale2_fv: profile.high, span_end: profile.end, hysteresis: profile.hysteresis,
              minimum: profile.span * 10 / 100, lower_breakpoint: profile.span * 28 / 100, deadband_bottom: profile.span * 46 / 100,
              deadband_top: profile.span * 54 / 100, upper_breakpoint: profile.span * 72 / 100, maximum: profile.span * 90 / 100}
    source: {digits: 0, idle: mode == off or mode == analog and sensor == unused}
    bind:
      sensor: {choice: sensor, as: od_blocks::Sensor, names: {volts5: voltage, volts10: voltage, counter: pulse_window}}
      inverted: bit(polarities[1], n - 1)
      state: bit(states[1], n - 1)
      digits: if(sensor == digital, 0, fv_digits)
      ceiling: if(sensor == frequency, none, profile.top)
      count: window
      hysteresis: if(sensor == pwm, hysteresis / 10, hysteresis)      # In 0.01 %, where the field value has 0.1 %.
      window: if(sensor == frequency and maximum > 50, window, 0)
      detect: detect and sensor != counter and sensor != digital

  ao:
    fragment: analog_outputs
    with: {count: outputs, types: SignalType}
    objects:
      kind: {default: volts5}
      pv_digits: {default: 0, max: 9}
      scale1_pv: {default: 0}
      scale2_pv: {default: 5000}
      scale1_fv: {default: 0, min: command_minimum, max: command_maximum, description: A command.}
      scale2_fv: {default: 100, min: command_minimum, max: command_maximum, description: A command.}
      fault_fv: {default: 0, min: by_kind.bottom, max: by_kind.top}
      received: {index: 0x7F50, label: "AO{n} Received PV 16", type: i16, pdo: rx, read_back: true, default: 0, command: true, writable_in: [operational]}
      valid: {index: 0x6F52, label: "AO{n} Received PV Status", type: u8, max: 1, pdo: rx, read_back: true, default: 0, command: true, writable_in: [operational]}
      pending: {hidden: true, type: bool, default: false, store: never}
      profile: {index: 0x3001, label: "AO{n} Output Response", type: Profile, default: single}
      control: {index: 0x3002, label: "AO{n} Output Control Input", type: u8, one_of: [0..inputs, 9], default: 9, description: "0 for none, an input, or 9 for the bus."}
      enable: {index: 0x3003, label: "AO{n} Output Enable Input", type: u8, one_of: [0..inputs, 9], default: 0}
      command_minimum: {index: 0x301A, label: "AO{n} Output Command Minimum", type: f32, min: 0, max: 100, default: 0}
      command_breakpoint: {index: 0x301B, label: "AO{n} Output Command Breakpoint", type: f32, min: 0, max: 100, default: 50}
      command_maximum: {index: 0x301C, label: "AO{n} Output Command Maximum", type: f32, min: 0, max: 100, default: 100}
      minimum: {index: 0x3030, label: "AO{n} Output Minimum", type: u16, one_of: by_kind.codes, default: 0}
      breakpoint: {index: 0x3040, label: "AO{n} Output Breakpoint", type: u16, one_of: by_kind.codes, default: 2500}
      maximum: {index: 0x3050, label: "AO{n} Output Maximum", type: u16, one_of: by_kind.codes, default: 5000}
      ramp_up: {index: 0x3080, label: "AO{n} Ramp Up", type: u16, unit: ms, max: 10000, default: 1000}
      ramp_down: {index: 0x3090, label: "AO{n} Ramp Down", type: u16, unit: ms, max: 10000, default: 1000}
    tables:
      by_kind:      # In mV or uA. An unsigned entry holds a negative voltage as its two's complement.
        keys: {kind: kind}
        columns: [bottom, top, codes]
        rows:
          - [volts5,         0,  5000, [0..5000]]
          - [bipolar5,   -5000,  5000, [0..5000, 60536..65535]]
          - [volts10,        0, 10000, [0..10000]]
          - [bipolar10, -10000, 10000, [0..10000, 55536..65535]]
          - [current,        0, 20000, [0..20000]]
    rules:
      - {on_change: [received], set: {pending: true}}
      - {on_change: [received, valid], when: pending and valid, set: {pv: received, valid: 0, pending: false}}
    block: od_blocks::ProfileOutput
    bind:
      kind: {choice: kind, as: od_blocks::SignalType, names: {volts5: voltage, bipolar5: voltage, volts10: voltage, bipolar10: voltage}}
      bottom: by_kind.bottom
      top: by_kind.top
      profile: {choice: profile, as: od_blocks::Profile}
      input_kind: Source.input
      control_kind: if(control == 9, Source.can, Source.input)
      control_number: if(control == 9, n, control)
      enable_input: enable
      digital: {list: "ai[i].is_switch", length: inputs}
      input_minimum: {list: "ai[*].minimum"}
      lower_breakpoint: {list: "ai[*].lower_breakpoint"}
      deadband_bottom: {list: "ai[*].deadband_bottom"}
      deadband_top: {list: "ai[*].deadband_top"}
      upper_breakpoint: {list: "ai[*].upper_breakpoint"}
      input_maximum: {list: "ai[*].maximum"}
      low_pv: scale1_pv
      low_command: scale1_fv
      high_pv: scale2_pv
      high_command: scale2_fv
      command_minimum: {real: command_minimum}
      command_breakpoint: {real: command_breakpoint}
      command_maximum: {real: command_maximum}
      minimum: minimum - (minimum > 32767) * 65536
      breakpoint: breakpoint - (breakpoint > 32767) * 65536
      maximum: maximum - (maximum > 32767) * 65536
      ramp_up: ramp_up
      ramp_down: ramp_down
      fault_mode: {choice: fault_mode, as: od_blocks::FaultMode}
      fault_value: fault_fv
      fv: fv

sources:
  - {kind: input, group: ai, when: sensor != counter}
  - {kind: can, group: ao, value: pv, fault: board.bus_lost}

pdos:
  on_change: false
  deadline_from_start: true
  defaults: {rtr: false, subs: {2: {access: ro}, 4: {label: Compatibility entry, type: u8, default: 0}}}
  rx:
    1: {map: ["ao[1..4].pv"]}
    2: {map: ["ao[5..8].pv"]}
    3: {map: [ao.valid], enabled: false}
    4: {}
  tx:
    1: {map: [board.supply], event_timer: 100 ms}
    2: {map: ["ai[1..4].fv"]}
    3: {map: ["ai[5..8].fv"]}
    4: {}
