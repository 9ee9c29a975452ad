# Lookup tables of eleven points. A product gives their `instances`.
spec: 1

enums:
  Axis: {type: u8, values: {data: 0, time: 1}}
  PointResponse: {type: u8, values: {ignore: 0, ramp: 1, jump: 2}}

fragments:
  lookup_tables:
    params:
      count: u8
      auto: {type: expr, default: true}      # Whether choosing the time axis resets the first point.
      repeats: {type: bool, default: true}   # Without Auto Repeat the objects after it move down by one.
    channels: count
    instances: {base: 0x3010, stride: 0x10}
    objects:
      source: {offset: 0, label: "LT{n} Input X-Axis Source", type: Source, default: unused}
      number: {offset: 1, label: "LT{n} Input X-Axis Number", type: u8, default: 0, min: source(source).first, max: source(source).last}
      repeat: {if: repeats, offset: 2, label: "LT{n} Auto Repeat", type: u8, max: 1, default: 0}
      x_digits: {offset: 2 + repeats, label: "LT{n} X-Axis Decimal Digits PV", type: u8, max: 4, default: 0}
      y_digits: {offset: 3 + repeats, label: "LT{n} Y-Axis Decimal Digits PV", type: u8, max: 4, default: 0}
      response:
        offset: 4 + repeats
        label: LT{n} Point Response
        type: PointResponse
        length: 11
        default: ramp
        subs: {1: {name: axis, label: "LT{n} X-Axis Type", type: Axis, default: data}}
      is_timed: response.axis == time
      x:
        offset: 5 + repeats
        label: LT{n} Point X-Axis PV
        type: i32
        length: 11
        digits: x_digits
        default: {from: 0, step: 10}
        order: ascending
        min: if(is_timed, i > 1, max(source(source, number).min, -32768))
        max: if(is_timed, (i > 1) * 86400000, min(source(source, number).max, 32767))
      y: {offset: 6 + repeats, label: "LT{n} Point Y-Axis PV", type: i16, length: 11, digits: y_digits, default: {from: 0, step: 10}}
      output: {offset: 7 + repeats, label: "LT{n} Output Y-Axis PV", type: i16, access: ro, pdo: tx, digits: y_digits}
      faulty: {hidden: true, type: u8}
      idle: {hidden: true, type: u8}
    rules:
      - {on_change: [response.axis], when: auto and is_timed, set: {x_digits: 0, "x[1]": 0, "y[1]": 0}}
    source: {value: output, min: "min(0, min(y))", max: "max(100, max(y))", digits: y_digits, fault: faulty, idle: idle}
    block: od_blocks::Table
    bind:
      kind: source
      number: number
      axis: {choice: response.axis, as: od_blocks::Axis}
      repeat: if(repeats, repeat, 0)
      x_digits: x_digits
      responses: {list: "response[i + (i == 1)]", length: 11, as: od_blocks::PointResponse}
      x: {list: x}
      y: {list: y}
      output: output
      faulty: faulty
      idle: idle
