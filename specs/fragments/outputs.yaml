# Outputs after CiA 404 that drive valves, relays or signals.
spec: 1
include: [common.yaml]

enums:
  OutputType: {type: u16, values: {off: 0, voltage: 10, current: 20, signal_current: 21, pwm: 40, on_off: 1000, hotshot: 1020}}
  ControlResponse: {type: u8, values: {hold: 0, off_below: 1, off_above: 2}}
  OverrideResponse: {type: u8, values: {when_on: 0, when_off: 1}}
  Polarity: {type: u8, values: {normal: 0, inverse: 1, latched: 2, blink: 3}}

fragments:
  # The objects of CiA 404 that every analog output has.
  analog_outputs:
    params: {count: u8, types: type}
    channels: count
    objects:
      pv: {index: 0x7300, label: "AO{n} Output Process Value", type: i16, pdo: rx, read_back: true, store: never, digits: pv_digits}
      pv_digits: {index: 0x6302, label: "AO{n} Decimal Digits PV", type: u8, max: 4}
      kind: {index: 0x6310, label: "AO{n} Output Type", type: types}
      scale1_pv: {index: 0x7320, label: "AO{n} Output Scaling 1 PV", type: i16, below: scale2_pv, digits: pv_digits}
      scale1_fv: {index: 0x7321, label: "AO{n} Output Scaling 1 FV", type: i16}
      scale2_pv: {index: 0x7322, label: "AO{n} Output Scaling 2 PV", type: i16, above: scale1_pv, digits: pv_digits}
      scale2_fv: {index: 0x7323, label: "AO{n} Output Scaling 2 FV", type: i16}
      fv: {index: 0x7330, label: "AO{n} Output Field Value", type: i16, access: ro, pdo: tx}
      fault_mode: {index: 0x6340, label: "AO{n} Fault Mode", type: FaultMode, default: preset}
      fault_fv: {index: 0x7341, label: "AO{n} Fault Field Value", type: i16}

  # A product adds the objects of digital outputs, and gives `reach`: the top of each type's range in whole units.
  outputs:
    params: {count: u8, enable_responses: type, longest_ramp: u16, rated: u16}
    fragment: analog_outputs
    with: {count: count, types: OutputType}
    objects:
      is_digital: kind == on_off or kind == hotshot
      top: if(is_digital, 1, reach * decimals.factor)
      fv_digits: {index: 0x6332, label: "AO{n} Decimal Digits FV", type: u8, max: 4}
      scale1_fv: &field {min: 0, max: top, digits: fv_digits}
      scale2_fv: *field
      fault_fv: *field
      fv: {digits: fv_digits}
      hotshot_current: {index: 0x2220, label: "DO{n} Hotshot Current", type: i16, min: hold_current, digits: fv_digits}
      hold_current: {index: 0x2221, label: "DO{n} Hold Current", type: i16, min: 0, max: hotshot_current, digits: fv_digits}
      hotshot_time: {index: 0x2222, label: "DO{n} Hotshot Time", type: u16, unit: ms, max: 60000}
      override_fv: {index: 0x2300, label: "AO{n} Override Field Value", type: i16, min: 0, max: top, digits: fv_digits}
      detect: {index: 0x2310, label: "AO{n} Error Detect Enable", type: bool, default: true}
      hysteresis: {index: 0x2311, label: "AO{n} Error Clear Hysteresis", type: i16, min: 0, max: "max(scale1_fv, scale2_fv) / 10", digits: fv_digits}
      delay: {index: 0x2312, label: "AO{n} Error Reaction Delay", type: u16, unit: ms, max: 60000, default: 1000}
      dither_frequency: {index: 0x2320, label: "AO{n} Dither Frequency", type: u16, unit: Hz, min: 50, max: 400}
      dither_amplitude: {index: 0x2321, label: "AO{n} Dither Amplitude", type: u16, unit: mA, max: 500, default: 0}
      ramp_up: {index: 0x2330, label: "AO{n} Ramp Up", type: u16, unit: ms, max: longest_ramp, default: 1000}
      ramp_down: {index: 0x2331, label: "AO{n} Ramp Down", type: u16, unit: ms, max: longest_ramp, default: 1000}
      control_source: {index: 0x2340, label: "AO{n} Control Input Source", type: Source, default: can}
      control_number: {index: 0x2341, label: "AO{n} Control Input Number", type: u8, default: n, min: source(control_source).first, max: source(control_source).last}
      control_response: {index: 0x2342, label: "AO{n} Control Response", type: ControlResponse, default: off_below}
      enable_source: {index: 0x2350, label: "AO{n} Enable Input Source", type: Source, default: unused}
      enable_number: {index: 0x2351, label: "AO{n} Enable Input Number", type: u8, default: 0, min: source(enable_source).first, max: source(enable_source).last}
      enable_response: {index: 0x2352, label: "AO{n} Enable Response", type: enable_responses, default: off_else_off}
      override_source: {index: 0x2360, label: "AO{n} Override Input Source", type: Source, default: unused}
      override_number: {index: 0x2361, label: "AO{n} Override Input Number", type: u8, default: 0, min: source(override_source).first, max: source(override_source).last}
      override_response: {index: 0x2362, label: "AO{n} Override Response", type: OverrideResponse, default: when_on}
      feedback: {index: 0x2370, label: "AO{n} Feedback Field Value", type: i16, access: ro, pdo: tx, digits: fv_digits}
      frequency: {index: 0x2380, label: "AO{n} Output Frequency", type: u16, unit: Hz, min: 1, max: 25000, default: 25000}
      loop_gain: {index: 0x2382, label: "AO{n} Current PID Proportional Gain", type: f32}
      loop_integral_time: {index: 0x2383, label: "AO{n} Current PID Integral Time", type: f32, unit: s}
      loop_derivative_time: {index: 0x2384, label: "AO{n} Current PID Derivative Time", type: f32, unit: s}
      commanded: {hidden: true, type: i16}
    tables:
      decimals:
        keys: {digits: fv_digits}
        columns: [factor]
        rows: [[0, 1], [1, 10], [2, 100], [3, 1000], [4, 10000]]
    source:      # For what an output commands or measures.
      min: if(is_digital, 0, min(scale1_fv, scale2_fv))
      max: if(is_digital, 1, max(scale1_fv, scale2_fv))
      digits: if(is_digital, 0, fv_digits)
    block: od_blocks::Output
    bind:
      kind: {choice: kind, as: od_blocks::OutputType}
      switched: 1
      control_kind: control_source
      control_number: control_number
      control_response: {choice: control_response, as: od_blocks::ControlResponse}
      enable_kind: enable_source
      enable_number: enable_number
      enable_chosen: enable_source != unused
      enable_response: {choice: enable_response, as: od_blocks::EnableResponse}
      override_kind: override_source
      override_number: override_number
      override_response: {choice: override_response, as: od_blocks::OverrideResponse}
      override_value: override_fv
      fault_mode: {choice: "if(is_digital, state_fault_mode, fault_mode)", as: od_blocks::FaultMode}
      fault_value: if(is_digital, fault_state, fault_fv)
      pv_digits: pv_digits
      low_pv: scale1_pv
      low_fv: scale1_fv
      high_pv: scale2_pv
      high_fv: scale2_fv
      fv_digits: fv_digits
      top: top
      ramp_up: ramp_up
      ramp_down: ramp_down
      frequency: frequency
      polarity: {choice: polarity, as: od_blocks::Polarity}
      delay: 0
      delayed_state: 0
      blink_time: 0
      hotshot_current: hotshot_current
      hotshot_time: hotshot_time
      hold_current: hold_current
      dither_frequency: dither_frequency
      dither_amplitude: dither_amplitude
      loop_gain: {real: loop_gain}
      loop_integral_time: {real: loop_integral_time}
      loop_derivative_time: {real: loop_derivative_time}
      rated_current: rated
      coil_ohms: 6
      loop_supply: 24000
      short_milliohms: 1000
      sense_time: 20
      detect: detect
      tolerance: hysteresis
      fault_delay: delay
      fv: fv
      commanded: commanded
      feedback: feedback
      open: {fault: open_load}
      short: {fault: open_load}
