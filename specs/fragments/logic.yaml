# Blocks that decide: programmable logic, conditional blocks and set-reset latches.
spec: 1

enums:
  Comparison: {type: u8, values: {equal: 0, not_equal: 1, greater: 2, at_least: 3, less: 4, at_most: 5, or: 6, and: 7}}
  Combination: {type: u8, values: {always: 0, all: 1, any: 2, both_or_third: 3, either_and_third: 4}}
  Join: {type: u8, values: {or: 0, and: 1, xor: 2}}

fragments:
  # Records that compare two control sources. The fragment that builds on this gives their offsets.
  conditions:
    params:
      kinds: {type: expr, default: unused}
      numbers: {type: u8, default: 0}
      second_kinds: {type: expr, default: kinds}
      second_numbers: {type: u8, default: numbers}
    objects:
      condition:
        type: u8
        subs:
          1: {name: source1, label: Argument 1 Source, type: Source, default: kinds}
          2: {name: number1, label: Argument 1 Number, default: numbers, min: source(source1).first, max: source(source1).last}
          3: {name: source2, label: Argument 2 Source, type: Source, default: second_kinds}
          4: {name: number2, label: Argument 2 Number, default: second_numbers, min: source(source2).first, max: source(source2).last}
          5: {name: operator, label: Operator, type: Comparison, default: equal}
    bind:
      first_kinds: {list: condition.source1}
      first_numbers: {list: condition.number1}
      second_kinds: {list: condition.source2}
      second_numbers: {list: condition.number2}
      operators: {list: condition.operator, as: od_blocks::Comparison}

  # It needs a member `table` in `Source`.
  logic:
    params:
      count: u8
      tables: u8
      shared: {type: u16, default: 0x3300}      # The index of the objects that all blocks share.
      flag: {type: type, default: bool}
      kinds: {type: expr, default: unused}      # The arguments of each condition at the factory.
      numbers: {type: u8, default: 0}
      second_kinds: {type: expr, default: kinds}
      second_numbers: {type: u8, default: numbers}
    fragment: conditions
    with: {kinds: kinds, numbers: numbers, second_kinds: second_kinds, second_numbers: second_numbers}
    channels: count
    instances: {base: shared + 0x100, stride: 0x100}
    objects:
      enable: {index: shared, label: "Logic Block {n} Enable", type: flag, max: 1, default: 0}
      selected: {index: shared + 0x10, label: "Logic Block {n} Selected Table", type: u8, access: ro, pdo: tx}
      output: {index: shared + 0x20, label: "Logic Block {n} Output PV", type: i16, access: ro, pdo: tx, unit: 0.1 %}
      turn: 3 * (n - 1) + i - 1
      table: {offset: 1, label: "LB{n} Lookup Table Number", type: u8, length: 3, min: 1, max: tables, default: turn - turn / tables * tables + 1}
      combination: {offset: 2, label: "LB{n} Function Logical Operator", type: Combination, length: 3, default: [all, all, always]}
      condition:
        offset: [0x11, 0x12, 0x13, 0x21, 0x22, 0x23, 0x31, 0x32, 0x33]
        label: ["LB{n} Function A Condition 1", "LB{n} Function A Condition 2", "LB{n} Function A Condition 3",
                "LB{n} Function B Condition 1", "LB{n} Function B Condition 2", "LB{n} Function B Condition 3",
                "LB{n} Function C Condition 1", "LB{n} Function C Condition 2", "LB{n} Function C Condition 3"]
        subs: {5: {one_of: [equal..at_most]}}
      faulty: {hidden: true, type: u8}
      idle: {hidden: true, type: u8}
    source: {value: output, min: 0, max: 1000, digits: 1, fault: faulty, idle: idle}
    block: od_blocks::Logic
    bind:
      enable: enable
      table_kind: Source.table
      tables: {list: table}
      combinations: {list: combination, as: od_blocks::Combination}
      selected: selected
      output: output
      faulty: faulty
      idle: idle

  conditionals:
    params: {count: u8}
    fragment: conditions
    with: {numbers: 1}
    channels: count
    instances: {base: 0x4B10, stride: 0x10}
    objects:
      enable: {index: 0x4B00, label: "Conditional Block {n} Enable", type: u8, max: 1, default: 0}
      join: {index: 0x4B01, label: "Conditional Block {n} Result Operator", type: Join, default: 0}
      output: {index: 0x4B10, label: "Conditional Block {n} Output PV", type: u8, access: ro, pdo: tx, default: 0}
      condition: {offset: [1, 2], label: "Conditional Block {n} Condition {i}", subs: {5: {default: or}}}
    source: {value: output, min: 0, max: 1, idle: not enable}
    block: od_blocks::Conditional
    bind: {enable: enable, join: {choice: join, as: od_blocks::Join}, output: output}

  latches:
    params: {count: u8}
    channels: count
    instances: {base: 0x3910, stride: 0x10}
    objects:
      enable: {index: 0x3900, label: "SR Latch {n} Enable", type: u8, max: 1, default: 0}
      output: {index: 0x3910, label: "SR Latch {n} Output PV", type: u8, access: ro, pdo: tx, default: 0}
      reset_source: {offset: 1, label: "SR Latch {n} Reset Source", type: Source, default: unused}
      reset_number: {offset: 2, label: "SR Latch {n} Reset Number", type: u8, default: 1, min: source(reset_source).first, max: source(reset_source).last}
      reset_off: {offset: 3, label: "SR Latch {n} Reset OFF Threshold", type: f32, unit: "%", min: 0, max: 100, default: 0}
      reset_on: {offset: 4, label: "SR Latch {n} Reset ON Threshold", type: f32, unit: "%", min: 0, max: 100, default: 100}
      set_source: {offset: 5, label: "SR Latch {n} Set Source", type: Source, default: unused}
      set_number: {offset: 6, label: "SR Latch {n} Set Number", type: u8, default: 1, min: source(set_source).first, max: source(set_source).last}
      set_off: {offset: 7, label: "SR Latch {n} Set OFF Threshold", type: f32, unit: "%", min: 0, max: 100, default: 0}
      set_on: {offset: 8, label: "SR Latch {n} Set ON Threshold", type: f32, unit: "%", min: 0, max: 100, default: 100}
    source: {value: output, min: 0, max: 1, idle: not enable}
    block: od_blocks::Latch
    bind:
      enable: enable
      reset_kind: reset_source
      reset_number: reset_number
      reset_off: {real: reset_off}
      reset_on: {real: reset_on}
      set_kind: set_source
      set_number: set_number
      set_off: {real: set_off}
      set_on: {real: set_on}
      output: output
