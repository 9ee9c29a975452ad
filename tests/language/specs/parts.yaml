# A sample of format version 1, which every release must read. Add to the tests, but do not edit it.
spec: 1
enums:
  Sensor: {type: u16, values: {voltage: 40, current: 50, frequency: 60}}
  Kind: {type: u8, values: {universal: 0, isolated: 1}}
  Pull: {type: u8, values: {floating: 0, up: 1, down: 2}}
  Axis: {type: u8, values: {data: 0, time: 1}}
  Response: {type: u8, values: {ignore: 0, ramp: 1, jump: 2}}
  Origin: {type: u8, values: {unused: 0, input: 2, constant: 3}}
fragments:
  plain_inputs:
    params: {count: u8, sensors: type}
    channels: count
    objects:
      sensor: {index: 0x6110, label: "AI{n} Sensor Type", type: sensors}
      fv: {index: 0x7100, label: "AI{n} Field Value", type: i16, access: ro}
      scale1: {index: 0x7120, label: "AI{n} Scaling 1", type: i16}
      scale2: {index: 0x7122, label: "AI{n} Scaling 2", type: i16}
    source: {value: fv, min: scale1, max: scale2}
  inputs:
    params: {count: u8, kind: {type: Kind, per_channel: true, default: universal}, auto: expr}
    fragment: plain_inputs
    with: {count: count, sensors: Sensor}
    objects:
      sensor: {default: voltage, one_of: by_kind.sensors}
      pull: {index: 0x2020, type: Pull}
      range: {index: 0x2100, type: u8, one_of: by_sensor.ranges}
      pulses: {index: 0x2101, type: u16, default: 0, max: 1000}
      digits: {index: 0x2102, type: u8, writable_if: not auto}
      start: {index: 0x7148, type: i16, min: 0, max: scale1}
      scale1: {min: "max(start, profile.bottom)", max: scale2}
      scale2: {min: scale1, max: profile.top}
    tables:
      by_kind:
        keys: {kind: kind}
        columns: [sensors: Sensor]
        rows: [[universal, [voltage, current, frequency]], [isolated, [voltage, current]]]
      by_sensor:
        keys: {sensor: sensor}
        columns: [ranges, range, pull: Pull]
        rows: [[voltage, [0..1], 0, floating], [current, [0, 1], 1, floating], [frequency, [0], 0, down]]
      profile:
        keys: {sensor: sensor, range: range, rpm: pulses != 0}
        columns: [digits, bottom, top, start, low, high]
        rows:
          - [voltage,   0,   any,  3,    0,  5000,  200,  500,  4500]
          - [voltage,   any, any,  3,    0, 10000,  200,  500,  9500]
          - [current,   0,   any,  3,    0, 20000,    0,    0, 20000]
          - [current,   any, any,  3, 4000, 20000, 1000, 4000, 20000]
          - [frequency, any, true, 1,    0, 30000,  500, 1000, 30000]
          - [frequency, any, any,  0,   50, 10000,   50,  100, 10000]
    rules:
      # Written before the rule that fires it, to show that the order is found.
      - on_change: [sensor, range, {pulses: sensor == frequency}]
        when: auto
        set: {digits: profile.digits, start: profile.start, scale1: profile.low, scale2: profile.high}
      - {on_change: [sensor], when: auto, set: {range: by_sensor.range, pull: by_sensor.pull}}
    faults:
      too_high: {emcy: 0xF001, info: 0x4000 + n, register: [profile]}
      no_pulses: {emcy: 0xF002, if: kind == universal}
  curves:
    params: {count: u8}
    channels: count
    instances: {base: 0x3010, stride: 0x10}
    objects:
      origin: {offset: 0, type: Origin, default: unused}
      number: {offset: 1, type: u8, default: 0, max: source(origin).last}
      response: {offset: 5, type: Response, length: 4, default: ramp, subs: {1: {name: axis, type: Axis, default: data}}}
      x:
        offset: 6
        type: i32
        length: 4
        default: {from: 0, step: 10}
        order: ascending
        max: "if(response.axis == time, 86400000, source(origin, number).max)"
      test:
        offset: [0xA, 0xB]
        label: "Curve {n} test {i}"
        type: u8
        subs: {1: {name: low, default: 1, below: high}, 2: {name: high, default: 9, above: low}}
    rules:
      - {on_change: [response.axis], when: response.axis == time, set: {"x[1]": 0}}
