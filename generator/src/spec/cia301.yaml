# The communication objects that every spec gets, unless it says `cia301: false` or has a `base`.
fragments:
  cia301:
    params:
      device_name: text
      device_type: {type: u32, default: 0}
      vendor_id: {type: u32, default: 0}
      product_code: {type: u32, default: 0}
      revision: {type: u32, default: 0}
      name: {type: bool, default: true}
      error_history: {type: u8, default: 8}
      sync: {type: bool, default: true}
      guarding: {type: bool, default: true}
      storage: {type: bool, default: true}
      time: {type: bool, default: false}
      emcy: {type: bool, default: true}
      consumers: {type: u8, default: 4}
      heartbeat: {type: u16, default: 0}
      error_behaviour: {type: u8, default: 1}
      sdo_parameters: {type: bool, default: true}
      program: {type: bool, default: false}
    objects:
      profile: {index: 0x1000, label: Device type, type: u32, access: ro, default: device_type}
      error_register: {index: 0x1001, label: Error register, type: u8, access: ro, pdo: true, default: 0}
      errors:
        if: error_history > 0
        index: 0x1003
        label: Pre-defined error field
        labels: Standard error field {i}
        type: u32
        access: ro
        length: error_history
        subs: {0: {label: Number of errors, access: rw, default: 0}}
      sync_cob_id: {if: sync, index: 0x1005, label: COB-ID SYNC, type: u32, default: 0x80}
      sync_period: {if: sync, index: 0x1006, label: Communication cycle period, type: u32, default: 0, unit: us}
      sync_window: {if: sync, index: 0x1007, label: Synchronous window length, type: u32, default: 0, unit: us}
      product_name: {if: name, index: 0x1008, label: Manufacturer device name, type: string, access: const, default: device_name}
      guard_time: {if: guarding, index: 0x100C, label: Guard time, type: u16, default: 0, unit: ms}
      life_time_factor: {if: guarding, index: 0x100D, label: Life time factor, type: u8, default: 0}
      store:
        if: storage
        index: 0x1010
        label: Store parameters
        labels: [Save all parameters, Save communication parameters, Save application parameters, Save manufacturer parameters]
        type: u32
        length: 4
        default: 1
        command: true
        flags: 1
      restore:
        if: storage
        index: 0x1011
        label: Restore default parameters
        labels: [Restore all defaults, Restore communication defaults, Restore application defaults, Restore manufacturer defaults]
        type: u32
        length: 4
        default: 1
        command: true
        flags: 1
      time_cob_id: {if: time, index: 0x1012, label: COB-ID time stamp, type: u32, default: 0x80000100}
      emcy_cob_id: {if: emcy, index: 0x1014, label: COB-ID EMCY, type: u32, default: node + 0x80}
      emcy_inhibit: {if: emcy, index: 0x1015, label: Inhibit time EMCY, type: u16, default: 0, unit: 100 us}
      consumer_heartbeat: {if: consumers > 0, index: 0x1016, label: Consumer heartbeat time, type: u32, length: consumers, default: 0}
      producer_heartbeat: {index: 0x1017, label: Producer heartbeat time, type: u16, default: heartbeat, unit: ms}
      identity:
        index: 0x1018
        label: Identity object
        type: u32
        access: ro
        subs:
          1: {name: vendor, label: Vendor-ID, default: vendor_id}
          2: {name: product, label: Product code, default: product_code}
          3: {name: revision_number, label: Revision number, default: revision}
          4: {name: serial_number, label: Serial number}
      sync_overflow: {if: sync, index: 0x1019, label: Synchronous counter overflow value, type: u8, default: 0}
      on_error:
        if: error_behaviour > 0
        index: 0x1029
        label: Error behaviour
        type: u8
        length: error_behaviour
        max: 2
        default: 1
        subs: {1: {label: Communication error, default: 0}}
      sdo_server:
        if: sdo_parameters
        index: 0x1200
        label: SDO server parameter
        type: u32
        access: ro
        subs:
          1: {name: request, label: COB-ID client to server, default: node + 0x600}
          2: {name: reply, label: COB-ID server to client, default: node + 0x580}
      program_data: {if: program, index: 0x1F50, label: Program data, labels: "Program {i} data", type: domain, access: wo, length: 1}
      program_control:
        if: program
        index: 0x1F51
        label: Program control
        labels: Program {i} control
        description: 0 stops the program, 1 starts it, 3 clears the flash for an image, and 80h confirms new firmware.
        type: u8
        length: 1
        default: 1
        command: true
      program_id:
        if: program
        index: 0x1F56
        label: Program software identification
        labels: Program {i} identification
        type: u32
        access: ro
        length: 1
      flash_status:
        if: program
        index: 0x1F57
        label: Flash status identification
        labels: Program {i} flash status
        description: Bit 0 is set while the flash is busy. Bits 1 to 7 say why an image was refused.
        type: u32
        access: ro
        length: 1
        default: 0
