# Math blocks. They need a member `math` in `Source`.
spec: 1

enums:
  MathForm: {type: u8, values: {pairs: 0, chain: 1, skipping_chain: 2}}
  Operator:
    type: u8
    values: {equal: 0, not_equal: 1, greater: 2, at_least: 3, less: 4, at_most: 5, or: 6, and: 7, xor: 8,
             add: 9, subtract: 10, multiply: 11, divide: 12, min: 13, max: 14}

fragments:
  math:
    params:
      count: u8
      inputs: {type: u8, default: 4}
      form: {type: MathForm, default: chain}
      operators: {type: type, default: Operator}
      flag: {type: type, default: bool}
    channels: count
    instances: {base: 0x4100, stride: 0x100}
    objects:
      enable: {index: 0x4000, label: "Math {n} Enable", type: flag, max: 1, default: 0}
      low: {index: 0x4021, label: "Math {n} Output Scaling 1 PV", type: i16, default: 0, digits: digits}
      high: {index: 0x4023, label: "Math {n} Output Scaling 2 PV", type: i16, default: 10000, digits: digits}
      output: {index: 0x4030, label: "Math {n} Output Process Value", type: i16, access: ro, pdo: tx, digits: digits}
      digits: {index: 0x4032, label: "Math {n} Output Decimal Digits PV", type: u8, max: 4, default: 2}
      source: {offset: 0, label: "Math {n} Input {i} Source", type: Source, length: inputs, default: unused}
      number: {offset: 1, label: "Math {n} Input {i} Number", type: u8, length: inputs, default: 0, min: source(source).first, max: source(source).last}
      function: {offset: 2, label: "Math {n} Input {i} Function Number", type: u8, length: inputs, max: 3, default: 0}
      input_digits: {offset: 3, label: "Math {n} Input {i} Decimal Digits FV", type: u8, length: inputs, max: 4, default: 2}
      input_low: {offset: 0x20, label: "Math {n} Input {i} Scaling 1 FV", type: i16, length: inputs, default: 0, digits: input_digits}
      input_high: {offset: 0x22, label: "Math {n} Input {i} Scaling 2 FV", type: i16, length: inputs, default: 10000, digits: input_digits}
      gain: {offset: 0x40, label: "Math {n} Input {i} Gain", type: i8, unit: "%", length: inputs, min: -100, max: 100, default: 100}
      operator: {offset: 0x50, label: "Math {n} Function {i} Operator", type: operators, length: 3, default: add}
      idle: {hidden: true, type: u8}
    source: {value: output, min: "min(low, high)", max: "max(low, high)", digits: digits, idle: idle}
    block: od_blocks::Math
    bind:
      enable: enable
      form: {choice: form, as: od_blocks::MathForm}
      true_from: 50
      by_zero: 0
      floor_differences: true
      own_kind: Source.math
      kinds: {list: source}
      numbers: {list: number}
      functions: {list: []}
      digits: {list: input_digits}
      lows: {list: input_low}
      highs: {list: input_high}
      gains: {list: gain}
      operators: {list: operator, as: od_blocks::Operator}
      low: low
      high: high
      output: output
      idle: idle
