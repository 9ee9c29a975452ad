# Supervision of the temperature and the supply, in tenths of a degree and of a volt.
spec: 1

enums:
  Watch: {type: u8, values: {over_temperature: 1, over_voltage: 2, under_voltage: 3}}
  Checks: {type: u8, bits: {over_temperature: 0, over_voltage: 1, under_voltage: 2}}

fragments:
  supervision:
    params:
      high: u16      # The upper word in 1003h of a value that is too high.
      low: u16
      behaviour: u8
      watch: {type: Watch, per_channel: true, default: [over_temperature, over_voltage, under_voltage]}
    channels: 3
    objects:
      value:
        index: 0x5040
        label: FD Field Value
        labels: [Over Temperature Field Value, Over Voltage Field Value, Under Voltage Field Value]
        type: u16
        access: ro
        pdo: tx
        default: 0
        unit: &tenths [0.1 °C, 0.1 V, 0.1 V]
      set:
        index: 0x5041
        label: FD Set Threshold
        labels: [Over Temperature Set Threshold, Over Voltage Set Threshold, Under Voltage Set Threshold]
        type: u16
        unit: *tenths
        default: [1100, 500, 90]
        min: [clear, clear, 80]
        max: [1250, 1000, clear]
      clear:
        index: 0x5042
        label: FD Clear Threshold
        labels: [Over Temperature Clear Threshold, Over Voltage Clear Threshold, Under Voltage Clear Threshold]
        type: u16
        unit: *tenths
        default: [850, 480, 120]
        min: [500, "clear[3]", set]
        max: [set, set, "clear[2]"]
      enabled: {index: 0x5050, label: FD Enable Error Check, shared: true, length: 1, type: Checks, default: 0}
      delay: {index: 0x5051, label: "FD{n} Error Response Delay", type: u16, unit: ms, max: 10000, default: 5000}
    faults:
      limit:
        emcy: if(watch == over_temperature, 0x4200, 0x3100)
        info: if(watch == under_voltage, low, high)
        behaviour: behaviour
    block: od_blocks::Supervision
    bind:
      watch: {choice: watch, as: od_blocks::Watch}
      enable: bit(enabled[1], n - 1)
      digits: 1
      set: {real: set}
      clear: {real: clear}
      delay: delay
      value: value
      fault: {fault: limit}
