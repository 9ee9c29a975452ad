# PID controllers after CiA 404.
spec: 1

enums:
  PidResponse: {type: u8, values: {single: 0, over_target: 1, under_target: 2}}

fragments:
  pid:
    params: {count: u8}
    channels: count
    objects:
      gain: {index: 0x7450, label: "PID{n} Proportional Band", type: i16, min: 0, max: 100, default: 5, digits: 1, description: It acts as a gain.}
      integral_time: {index: 0x7452, label: "PID{n} Integral Action Time", type: i16, unit: s, min: 0, default: 5, digits: time_digits}
      derivative_time: {index: 0x7454, label: "PID{n} Derivative Action Time", type: i16, unit: s, min: 1, default: 1, digits: time_digits}
      cycle_time: {index: 0x7456, label: "PID{n} Cycle Time", type: i16, unit: s, min: 1, default: 10, digits: time_digits}
      time_unit: {index: 0x6458, label: "PID{n} Physical Unit Timing", type: u32, access: ro, default: 0x00030000}
      time_digits: {index: 0x6459, label: "PID{n} Decimal Digits Timing", type: u8, max: 4, default: 3}
      tolerance: {index: 0x2450, label: "PID{n} Tolerance", type: i16, unit: 0.1 %, min: 0, max: 100, default: 10}
      integral_gain: {index: 0x2451, label: "PID{n} Integral Gain", type: i16, min: 0, max: 100, default: 10, digits: 1}
      derivative_gain: {index: 0x2452, label: "PID{n} Derivative Gain", type: i16, min: 0, max: 100, default: 10, digits: 1}
      target_source: {index: 0x2453, label: "PID{n} Target Source", type: Source, default: unused}
      target_number: {index: 0x2454, label: "PID{n} Target Number", type: u8, default: 0, min: source(target_source).first, max: source(target_source).last}
      feedback_source: {index: 0x2455, label: "PID{n} Feedback Source", type: Source, default: unused}
      feedback_number: {index: 0x2456, label: "PID{n} Feedback Number", type: u8, default: 0, min: source(feedback_source).first, max: source(feedback_source).last}
      response: {index: 0x2457, label: "PID{n} Control Response", type: PidResponse, default: single}
      output: {index: 0x2460, label: "PID{n} Output Field Value", type: i16, access: ro, pdo: tx, unit: 0.1 %}
      faulty: {hidden: true, type: u8}
      idle: {hidden: true, type: u8}
    source: {value: output, min: 0, max: 1000, digits: 1, fault: faulty, idle: idle}
    block: od_blocks::Pid
    bind:
      target_kind: target_source
      target_number: target_number
      feedback_kind: feedback_source
      feedback_number: feedback_number
      response: {choice: response, as: od_blocks::PidResponse}
      tolerance: tolerance
      gain: gain
      integral_gain: integral_gain
      derivative_gain: derivative_gain
      integral_time: integral_time
      derivative_time: derivative_time
      cycle_time: cycle_time
      time_digits: time_digits
      output: output
      faulty: faulty
      idle: idle
