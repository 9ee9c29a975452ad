# What the products share around their function blocks.
#
# The fragments of this folder expect the device to define an enum `Source` with its kinds of control source, among them
# `unused: 0`, and to list them under `sources`. They are used in the order in which their blocks are to run.
spec: 1

enums:
  Reaction: {type: u8, values: {pre_operational: 0, no_change: 1, stopped: 2}}
  FaultMode: {type: u8, values: {hold: 0, preset: 1}}

fragments:
  # Communication objects that differ from the built-in ones. They take their place.
  communication:
    params:
      errors: u8
      classes: expr      # The names of the entries of 1029h.
      class_count: u8
    objects:
      error_register: {index: 0x1001, label: Error Register, type: u8, access: ro, default: 0}
      status: {index: 0x1002, label: Manufacturer Status Register, type: u32, access: ro}
      errors:
        index: 0x1003
        label: Pre-Defined Error Field
        labels: Standard Error Field {i}
        type: u32
        access: ro
        length: errors
        default: 0
        subs: {0: {label: Number of Errors, access: rw, default: 0}}
      heartbeat: {index: 0x1017, label: Producer Heartbeat Time, type: u16, unit: ms, default: 0, one_of: [0, 10..65535]}
      build: {index: 0x1020, label: Verify Configuration, labels: [Configuration Date, Configuration Time], type: u32, access: ro, length: 2}
      on_error: {index: 0x1029, label: Error Behaviour, labels: classes, type: Reaction, length: class_count, default: no_change}

  # The board's own measurements. A product gives `supply` and `temperature` an entry, or leaves them unpublished.
  board:
    objects:
      supply: 0
      temperature: 0
      bus_lost: {hidden: true, type: u8}
    block: od_blocks::Measurements
    bind: {supply: {real: supply}, temperature: {real: temperature}, bus_lost: bus_lost}

  measured_board:
    fragment: board
    objects:
      supply: {index: 0x5020, label: Power Supply Field Value, type: f32, access: ro, pdo: tx, unit: V}
      temperature: {index: 0x5030, label: Processor Temperature Field Value, type: f32, access: ro, pdo: tx, unit: °C}

  # Values from the bus for other blocks to follow. It needs a group `board`.
  received:
    params: {count: u8, most_digits: {type: u8, default: 4}}
    channels: count
    objects:
      value: {index: 0x2500, label: "EC{n} Extra Received PV", type: i16, pdo: rx, read_back: true, store: never, digits: digits}
      digits: {index: 0x2502, label: "EC{n} Decimal Digits PV", type: u8, max: most_digits, default: 1}
      low: {index: 0x2520, label: "EC{n} Scaling 1 PV", type: i16, default: 0, below: high, digits: digits}
      high: {index: 0x2522, label: "EC{n} Scaling 2 PV", type: i16, default: 1000, above: low, digits: digits}
    source: {value: value, min: low, max: high, digits: digits, fault: board.bus_lost}

  constants:
    params: {count: u8, values: expr}
    channels: count
    objects:
      value:
        index: 0x5010
        label: Constant Field Value {n}
        type: f32
        default: values
        subs:
          1: {label: Constant False, access: ro}
          2: {label: Constant True, access: ro}
    source: {value: value}

  # Requests to the board, and the stored bit rate and node-ID.
  maintenance:
    params: {flag: {type: type, default: bool}}
    objects:
      bootloader: {index: 0x55AA, label: Start Bootloader, type: flag, max: 1, default: 0, role: bootloader, command: true}
      bit_rate: {index: 0x5B50, label: Change Baud Rate, type: u8, one_of: [0..4, 6..8], default: 4, role: bit_rate, description: An index of CiA 305's table.}
      node_id: {index: 0x5B51, label: Change Node ID, type: u8, min: 1, max: 127, default: 127, role: node_id}
