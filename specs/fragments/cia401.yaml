# The I/O module of CiA 401. Each fragment brings its objects, its bit of the device type and its default PDOs.
# docs/profiles.md says how they behave.
spec: 1

enums:
  AnalogTriggers: {type: u8, bits: {upper_limit: 0, lower_limit: 1, delta: 2, negative_delta: 3, positive_delta: 4}}

fragments:
  # What all four share: `count` pins in a row.
  cia401_pins:
    params: {count: u8, first_pin: u8}
    requires:
      - {that: first_pin >= 1 and first_pin + count <= 256, else: a board's pins are numbered from 1 to 255}

  # A channel is a group of eight inputs, or what is left for the last.
  cia401_digital_inputs:
    fragment: cia401_pins
    with: {count: count, first_pin: first_pin}
    params:
      count: u8
      first_pin: {type: u8, default: 1}
      filter_ms: {type: u16, default: 10}
    channels: (count + 7) / 8
    device_type: 0x00010191
    objects:
      value: {index: 0x6000, label: Read input 8-bit, type: u8, access: ro, pdo: tx, on_change: false}
      polarity: {index: 0x6002, label: Polarity input 8-bit, type: u8, default: 0}
      filtered: {index: 0x6003, label: Filter constant input 8-bit, type: u8, default: 0}
      interrupts: {index: 0x6005, label: Global interrupt enable digital 8-bit, shared: true, type: bool, default: true}
      any_change: {index: 0x6006, label: Interrupt mask any change 8-bit, type: u8, default: 0xFF}
      rising: {index: 0x6007, label: Interrupt mask low-to-high 8-bit, type: u8, default: 0}
      falling: {index: 0x6008, label: Interrupt mask high-to-low 8-bit, type: u8, default: 0}
    default_pdos:
      - {tx: 1, map: [value], transmission: 255}
    block: od_blocks::cia401::DigitalInput
    bind:
      pin: first_pin + 8 * (n - 1)
      pin_count: min(8, count - 8 * (n - 1))
      value: value
      polarity: polarity
      filtered: filtered
      filter_time: filter_ms
      interrupts: interrupts
      any_change: any_change
      rising: rising
      falling: falling

  # A channel is a group of eight outputs, or what is left for the last.
  cia401_digital_outputs:
    fragment: cia401_pins
    with: {count: count, first_pin: first_pin}
    params:
      count: u8
      first_pin: {type: u8, default: 1}
    channels: (count + 7) / 8
    device_type: 0x00020191
    objects:
      value: {index: 0x6200, label: Write output 8-bit, type: u8, pdo: rx, read_back: true, store: never, default: 0}
      polarity: {index: 0x6202, label: Change polarity output 8-bit, type: u8, default: 0}
      error_mode: {index: 0x6206, label: Error mode output 8-bit, type: u8, default: 0xFF}
      error_value: {index: 0x6207, label: Error value output 8-bit, type: u8, default: 0}
      filter_mask: {index: 0x6208, label: Filter mask output 8-bit, type: u8, default: 0xFF}
    default_pdos:
      - {rx: 1, map: [value]}
    block: od_blocks::cia401::DigitalOutput
    bind:
      pin: first_pin + 8 * (n - 1)
      pin_count: min(8, count - 8 * (n - 1))
      value: value
      polarity: polarity
      filter_mask: filter_mask
      error_mode: error_mode
      error_value: error_value

  cia401_analog_inputs:
    fragment: cia401_pins
    with: {count: count, first_pin: first_pin}
    params:
      count: u8
      first_pin: {type: u8, default: 1}
    channels: count
    device_type: 0x00040191
    objects:
      value: {index: 0x6401, label: Read analog input 16-bit, type: i16, access: ro, pdo: tx, on_change: false, unit: mV}
      triggers: {index: 0x6421, label: Analog input interrupt trigger selection, type: AnalogTriggers, max: 0x1F, default: 7}
      interrupts: {index: 0x6423, label: Analog input global interrupt enable, shared: true, type: bool, default: false}
      upper_limit: {index: 0x6424, label: Analog input interrupt upper limit integer, type: i32, default: 0, unit: mV}
      lower_limit: {index: 0x6425, label: Analog input interrupt lower limit integer, type: i32, default: 0, unit: mV}
      delta: {index: 0x6426, label: Analog input interrupt delta unsigned, type: u32, default: 0, unit: mV}
      negative_delta: {index: 0x6427, label: Analog input interrupt negative delta unsigned, type: u32, default: 0, unit: mV}
      positive_delta: {index: 0x6428, label: Analog input interrupt positive delta unsigned, type: u32, default: 0, unit: mV}
    default_pdos:
      - {tx: [2, 3, 4], map: [value], transmission: 255}
    block: od_blocks::cia401::AnalogInput
    bind:
      pin: first_pin + n - 1
      current: false
      value: value
      interrupts: interrupts
      triggers: triggers
      upper_limit: upper_limit
      lower_limit: lower_limit
      delta: delta
      negative_delta: negative_delta
      positive_delta: positive_delta

  # The same in microamperes.
  cia401_current_inputs:
    fragment: cia401_analog_inputs
    with: {count: count, first_pin: first_pin}
    params:
      count: u8
      first_pin: {type: u8, default: 1}
    objects:
      value: {unit: uA}
      upper_limit: {unit: uA}
      lower_limit: {unit: uA}
      delta: {unit: uA}
      negative_delta: {unit: uA}
      positive_delta: {unit: uA}
    bind: {current: true}

  cia401_analog_outputs:
    fragment: cia401_pins
    with: {count: count, first_pin: first_pin}
    params:
      count: u8
      first_pin: {type: u8, default: 1}
    channels: count
    device_type: 0x00080191
    objects:
      value: {index: 0x6411, label: Write analog output 16-bit, type: i16, pdo: rx, read_back: true, store: never, default: 0, unit: mV}
      error_mode: {index: 0x6443, label: Analog output error mode, type: u8, max: 1, default: 1}
      error_value: {index: 0x6444, label: Analog output error value integer, type: i32, min: -32768, max: 32767, default: 0, unit: mV}
    default_pdos:
      - {rx: [2, 3, 4], map: [value]}
    block: od_blocks::cia401::AnalogOutput
    bind: {pin: first_pin + n - 1, current: false, value: value, error_mode: error_mode, error_value: error_value}

  # The same in microamperes.
  cia401_current_outputs:
    fragment: cia401_analog_outputs
    with: {count: count, first_pin: first_pin}
    params:
      count: u8
      first_pin: {type: u8, default: 1}
    objects:
      value: {unit: uA}
      error_value: {unit: uA}
    bind: {current: true}
