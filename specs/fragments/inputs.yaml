# Inputs after CiA 404. A name that stands for an expression here is an object that only some products have.
spec: 1

enums:
  InputMode: {type: u8, values: {off: 0, analog: 1, digital: 10, analog_on_off: 20}}
  Filter: {type: u8, values: {off: 0, moving_average: 1, repeating_average: 2, third_order: 3}}
  MainsFilter: {type: u8, values: {off: 0, hz50: 1, hz60: 2, both: 3}}
  Sensor: {type: u16, values: {voltage: 40, current: 50, frequency: 60, resistive: 100, pwm: 10000}}
  Pull: {type: u8, values: {floating: 0, up: 1, down: 2}}

fragments:
  inputs:
    params:
      count: u8
      sensors: {type: type, default: Sensor}
      flag: {type: type, default: bool}
      high: {type: u16, default: 0x4000}      # The upper word in 1003h, less the channel.
      low: {type: u16, default: 0x5000}
    channels: count
    objects:
      sensor: {index: 0x6110, label: "AI{n} Sensor Type", type: sensors}
      mode: {index: 0x6112, label: "AI{n} Operating Mode", type: InputMode, default: analog}
      pv_digits: {index: 0x6132, label: "AI{n} Decimal Digits PV", type: u8, max: 4}
      filter: {index: 0x61A0, label: "AI{n} Filter Type", type: Filter, default: off, one_of: [off, moving_average, repeating_average]}
      filter_constant: {index: 0x61A1, label: "AI{n} Filter Constant", type: u16, min: 1, max: 1000, default: 10}
      fv: {index: 0x7100, label: "AI{n} Input Field Value", type: i16, access: ro, pdo: tx, digits: fv_digits}
      scale1_fv: {index: 0x7120, label: "AI{n} Input Scaling 1 FV", type: i16, digits: fv_digits}
      scale1_pv: {index: 0x7121, label: "AI{n} Input Scaling 1 PV", type: i16, digits: pv_digits}
      scale2_fv: {index: 0x7122, label: "AI{n} Input Scaling 2 FV", type: i16, digits: fv_digits}
      scale2_pv: {index: 0x7123, label: "AI{n} Input Scaling 2 PV", type: i16, digits: pv_digits}
      pv: {index: 0x7130, label: "AI{n} Input Process Value", type: i16, access: ro, pdo: tx, digits: pv_digits}
      span_start: {index: 0x7148, label: "AI{n} Span Start", type: i16, digits: fv_digits, description: A field value below this is a fault.}
      span_end: {index: 0x7149, label: "AI{n} Span End", type: i16, digits: fv_digits, description: A field value above this is a fault.}
      pulses_per_turn: {index: 0x2101, label: "AI{n} Pulses Per Revolution", type: u16, max: 1000, default: 0, description: With 0 a frequency is in Hz and otherwise in rpm.}
      fv_digits: {index: 0x2102, label: "AI{n} Decimal Digits FV", type: u8, max: 4}
      detect: {index: 0x2110, label: "AI{n} Error Detect Enable", type: flag, max: 1, default: 0}
      hysteresis: {index: 0x2111, label: "AI{n} Error Clear Hysteresis", type: i16, min: 0, digits: fv_digits}
      delay: {index: 0x2112, label: "AI{n} Error Reaction Delay", type: u16, unit: ms, max: 60000, default: 1000}
      signal: {hidden: true, type: i16, description: What other blocks follow.}
      faulty: {hidden: true, type: u8}
      is_switch: mode == digital or mode == analog_on_off
      pull: Pull.floating
    tables:
      decimals: {keys: {digits: fv_digits}, columns: [factor], rows: [[0, 1], [1, 10], [2, 100], [3, 1000], [4, 10000]]}
    faults:
      too_high: {emcy: 0xF001, info: high + n, behaviour: 3}
      too_low: {emcy: 0xF001, info: low + n, behaviour: 3}
    source:
      value: signal
      min: if(is_switch, 0, scale1_fv)
      max: if(is_switch, 1, scale2_fv)
      digits: if(is_switch, 0, fv_digits)
      fault: faulty
      idle: mode == off
    block: od_blocks::Input
    bind:
      mode: {choice: mode, as: od_blocks::InputMode}
      sensor: {choice: sensor, as: od_blocks::Sensor}
      pull: {choice: pull, as: od_blocks::Pull}
      pulse_filter: 0
      debounce: 0
      inverted: 0
      latched: 0
      pulses_per_turn: pulses_per_turn
      count: 0
      window: 0
      digits: fv_digits
      ceiling: none
      filter: {choice: filter, as: od_blocks::Filter}
      filter_constant: filter_constant
      filter_power: 0
      coefficients: {list: []}
      low_fv: scale1_fv
      low_pv: scale1_pv
      high_fv: scale2_fv
      high_pv: scale2_pv
      detect: detect
      span_start: span_start
      span_end: span_end
      hysteresis: hysteresis
      delay: delay
      fv: fv
      pv: pv
      state: 0
      signal: signal
      faulty: faulty
      too_high: {fault: too_high}
      too_low: {fault: too_low}

  # Inputs that take voltage, current, resistance, frequency, PWM or a level.
  universal_inputs:
    params: {count: u8, flag: {type: type, default: bool}, pulls: {type: type, default: Pull}}
    fragment: inputs
    with: {count: count, flag: flag}
    objects:
      sensor: {default: voltage}
      pull: {index: 0x2020, label: "DI{n} Pull Up/Down Mode", type: pulls, default: floating}
      pulse_filter: {index: 0x2030, label: "DI{n} Debounce Filter", type: u8, max: 3, description: "None, 111 ns, 1.78 us or 14.22 us."}
      range: {index: 0x2100, label: "AI{n} Input Range", type: u8}
      mains_filter: {index: 0x2103, label: "AI{n} Filter Frequency for ADC", type: MainsFilter, default: hz50}
    tables:
      noise:
        keys: {filter: pulse_filter}
        columns: [ns]
        rows: [[0, 0], [1, 111], [2, 1780], [3, 14220]]
      mains:      # A mean over whole periods of the mains takes out its hum, which only voltage and current inputs pick up.
        keys: {sensor: sensor, filter: mains_filter}
        columns: [ms]
        rows: [[[voltage, current], hz50, 20], [[voltage, current], hz60, 17], [[voltage, current], both, 100], [any, any, 0]]
    bind: {pulse_filter: noise.ns, window: mains.ms}
