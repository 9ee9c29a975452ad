# The drive of CiA 402. The fragment brings its objects, the device type and its default PDOs.
# docs/profiles.md says how it behaves.
spec: 1

enums:
  Controlword:
    type: u16
    bits:
      switch_on: 0
      enable_voltage: 1
      quick_stop: {value: 2, description: 0 asks for a quick stop}
      enable_operation: 3
      new_set_point: {value: 4, description: Also starts homing}
      change_immediately: 5
      relative: 6
      fault_reset: 7
      halt: 8
  Statusword:
    type: u16
    bits:
      ready_to_switch_on: 0
      switched_on: 1
      operation_enabled: 2
      fault: 3
      voltage_enabled: 4
      quick_stop: {value: 5, description: 0 during a quick stop}
      switch_on_disabled: 6
      warning: 7
      remote: 9
      target_reached: 10
      internal_limit: 11
      mode_status: {value: 12, description: "Set-point acknowledged, speed zero, homing attained or target followed"}
      mode_error: {value: 13, description: Following error or homing error}
  DriveMode:
    type: i8
    values: {no_mode: 0, profile_position: 1, profile_velocity: 3, homing: 6, cyclic_position: 8, cyclic_velocity: 9}
  DriveSwitches: {type: u32, bits: {negative_limit: 0, positive_limit: 1, home_switch: 2}}
  AbortOption: {type: i16, values: {no_action: 0, fault: 1, disable_voltage: 2, quick_stop: 3}}
  StopOption: {type: i16, values: {coast: 0, slow_ramp: 1, quick_ramp: 2}}
  QuickStopOption: {type: i16, values: {coast: 0, slow_ramp: 1, quick_ramp: 2, slow_ramp_and_stay: 5, quick_ramp_and_stay: 6}}
  HomingMethod:
    type: i8
    values:
      no_method: 0
      negative_limit: 17
      positive_limit: 18
      off_positive_home: 19
      on_positive_home: 20
      off_negative_home: 21
      on_negative_home: 22
      present_position_35: 35
      present_position: 37

fragments:
  cia402_drive:
    params:
      axes: {type: u8, default: 1}
      motor: {type: text, default: "od_blocks::cia402::IdealMotor"}
      profile_position: {type: bool, default: true}
      profile_velocity: {type: bool, default: true}
      homing: {type: bool, default: true}
      cyclic_position: {type: bool, default: true}
      cyclic_velocity: {type: bool, default: true}
    requires:
      - {that: axes <= 8, else: a device has room for 8 axes}
      - {that: profile_position or profile_velocity or homing or cyclic_position or cyclic_velocity, else: a drive needs a mode of operation}
    channels: axes
    instances: {base: 0x6000, stride: 0x800}
    # A servo drive. With several axes, each has its own type in 67FFh.
    device_type: if(axes > 1, 0xFFFF0192, 0x00020192)
    objects:
      modes: profile_position + 0x4 * profile_velocity + 0x20 * homing + 0x80 * cyclic_position + 0x100 * cyclic_velocity
      positions: profile_position or cyclic_position
      velocities: profile_velocity or cyclic_velocity
      profiles: profile_position or profile_velocity

      abort_option: {offset: 0x007, label: "Abort connection option code{#}", type: AbortOption, default: fault}
      error_code: {offset: 0x03F, label: "Error code{#}", type: u16, access: ro, pdo: tx}
      controlword: {offset: 0x040, label: "Controlword{#}", type: Controlword, pdo: rx, store: never, default: 0}
      statusword: {offset: 0x041, label: "Statusword{#}", type: Statusword, access: ro, pdo: tx}
      quick_stop_option: {offset: 0x05A, label: "Quick stop option code{#}", type: QuickStopOption, default: quick_ramp}
      shutdown_option: {offset: 0x05B, label: "Shutdown option code{#}", type: StopOption, one_of: [coast, slow_ramp], default: coast}
      disable_option: {offset: 0x05C, label: "Disable operation option code{#}", type: StopOption, one_of: [coast, slow_ramp], default: slow_ramp}
      halt_option: {offset: 0x05D, label: "Halt option code{#}", type: StopOption, one_of: [slow_ramp, quick_ramp], default: slow_ramp}
      fault_option: {offset: 0x05E, label: "Fault reaction option code{#}", type: StopOption, default: quick_ramp}
      mode:
        offset: 0x060
        label: "Modes of operation{#}"
        type: DriveMode
        one_of: [0, "1 * bit(modes, 0)", "3 * bit(modes, 2)", "6 * bit(modes, 5)", "8 * bit(modes, 7)", "9 * bit(modes, 8)"]
        pdo: rx
        store: never
        default: no_mode
      mode_display: {offset: 0x061, label: "Modes of operation display{#}", type: DriveMode, access: ro, pdo: tx, default: no_mode}
      position_demand: {offset: 0x062, label: "Position demand value{#}", type: i32, access: ro, pdo: tx}
      position: {offset: 0x064, label: "Position actual value{#}", type: i32, access: ro, pdo: tx}
      following_window: {if: positions, offset: 0x065, label: "Following error window{#}", type: u32, default: 0xFFFFFFFF}
      following_time: {if: positions, offset: 0x066, label: "Following error time out{#}", type: u16, unit: ms, default: 0}
      position_window: {if: profile_position, offset: 0x067, label: "Position window{#}", type: u32, default: 10}
      position_time: {if: profile_position, offset: 0x068, label: "Position window time{#}", type: u16, unit: ms, default: 0}
      velocity_demand: {offset: 0x06B, label: "Velocity demand value{#}", type: i32, access: ro, pdo: tx}
      velocity: {offset: 0x06C, label: "Velocity actual value{#}", type: i32, access: ro, pdo: tx}
      velocity_window: {if: profile_velocity, offset: 0x06D, label: "Velocity window{#}", type: u16, default: 100}
      velocity_time: {if: profile_velocity, offset: 0x06E, label: "Velocity window time{#}", type: u16, unit: ms, default: 0}
      velocity_threshold: {if: profile_velocity, offset: 0x06F, label: "Velocity threshold{#}", type: u16, default: 10}
      threshold_time: {if: profile_velocity, offset: 0x070, label: "Velocity threshold time{#}", type: u16, unit: ms, default: 0}
      target_position: {if: positions, offset: 0x07A, label: "Target position{#}", type: i32, pdo: rx, store: never, default: 0}
      home_offset: {if: homing, offset: 0x07C, label: "Home offset{#}", type: i32, default: 0}
      limits:
        offset: 0x07D
        label: "Software position limit{#}"
        labels: [Min position limit, Max position limit]
        type: i32
        length: 2
        default: [-2147483648, 2147483647]
      max_velocity: {offset: 0x07F, label: "Max profile velocity{#}", type: u32, default: 1_000_000}
      move_velocity: {if: profile_position, offset: 0x081, label: "Profile velocity{#}", type: u32, pdo: rx, store: application, default: 10_000}
      acceleration: {if: profiles, offset: 0x083, label: "Profile acceleration{#}", type: u32, min: 1, pdo: rx, store: application, default: 100_000}
      deceleration: {offset: 0x084, label: "Profile deceleration{#}", type: u32, min: 1, pdo: rx, store: application, default: 100_000}
      quick_deceleration: {offset: 0x085, label: "Quick stop deceleration{#}", type: u32, min: 1, default: 1_000_000}
      profile_type: {if: profiles, offset: 0x086, label: "Motion profile type{#}", type: i16, min: 0, max: 0, default: 0, description: Ramps are linear.}
      homing_method: {if: homing, offset: 0x098, label: "Homing method{#}", type: HomingMethod, default: present_position_35}
      homing_speeds:
        if: homing
        offset: 0x099
        label: "Homing speeds{#}"
        labels: [Speed during search for switch, Speed during search for zero]
        type: u32
        length: 2
        default: [10_000, 1_000]
      homing_acceleration: {if: homing, offset: 0x09A, label: "Homing acceleration{#}", type: u32, min: 1, default: 100_000}
      period:
        if: cyclic_position or cyclic_velocity
        offset: 0x0C2
        label: "Interpolation time period{#}"
        subs:
          1: {name: value, label: Interpolation time period value, type: u8, default: 1}
          2: {name: exponent, label: Interpolation time index, type: i8, min: -128, max: 63, default: -3}
      following_error: {if: positions, offset: 0x0F4, label: "Following error actual value{#}", type: i32, access: ro, pdo: tx}
      switches: {offset: 0x0FD, label: "Digital inputs{#}", type: DriveSwitches, access: ro, pdo: tx}
      target_velocity: {if: velocities, offset: 0x0FF, label: "Target velocity{#}", type: i32, pdo: rx, store: never, default: 0}
      supported_modes: {offset: 0x502, label: "Supported drive modes{#}", type: u32, access: ro, default: modes}
      axis_type: {if: axes > 1, offset: 0x7FF, label: "Single device type{#}", type: u32, access: ro, default: 0x00020192}
    faults:
      current: {emcy: 0x2000, info: n, register: [current], details: true, description: The motor reports a fault of its current.}
      voltage: {emcy: 0x3000, info: n, register: [voltage], details: true, description: The motor reports a fault of its voltage.}
      temperature: {emcy: 0x4000, info: n, register: [temperature], details: true, description: The motor reports a fault of its temperature.}
      other: {emcy: 0x1000, info: n, details: true, description: The motor reports another fault.}
      communication: {emcy: 0x8100, info: n, register: [communication], details: true, description: The master was lost while the axis had power.}
      following: {if: positions, emcy: 0x8611, info: n, register: [profile], details: true, description: The following error was too large.}
    # Each axis has 64 numbers for its PDOs. The mode has an RPDO to itself, because a master that sent it beside the
    # controlword would have to repeat that.
    default_pdos:
      - {rx: 64 * n - 63, map: [controlword]}
      - {rx: 64 * n - 62, map: [mode]}
      - {rx: 64 * n - 61, if: positions, map: [controlword, target_position]}
      - {rx: 64 * n - 60, if: velocities, map: [controlword, target_velocity]}
      # python-canopen takes a TPDO that has come twice for a periodic one, and then waits 200 ms at most for the next.
      - {tx: 64 * n - 63, map: [statusword], transmission: 255, event_timer: 50 ms}
      - {tx: 64 * n - 62, map: [statusword, mode_display], transmission: 255, event_timer: 50 ms}
      - {tx: 64 * n - 61, map: [statusword, position], transmission: 255, inhibit: 10 ms}
      - {tx: 64 * n - 60, map: [statusword, velocity], transmission: 255, inhibit: 10 ms}
    block: od_blocks::cia402::Axis
    generics: [motor, modes]
    bind:
      controlword: controlword
      statusword: statusword
      mode: mode
      mode_display: mode_display
      error_code: error_code
      abort_option: abort_option
      quick_stop_option: quick_stop_option
      shutdown_option: shutdown_option
      disable_option: disable_option
      halt_option: halt_option
      fault_option: fault_option
      position_demand: position_demand
      position: position
      velocity_demand: velocity_demand
      velocity: velocity
      switches: switches
      min_position: limits[1]
      max_position: limits[2]
      max_velocity: max_velocity
      deceleration: deceleration
      quick_deceleration: quick_deceleration
      acceleration: if(profiles, acceleration, 0)
      target_position: if(positions, target_position, 0)
      profile_velocity: if(profile_position, move_velocity, 0)
      position_window: if(profile_position, position_window, 0)
      position_time: if(profile_position, position_time, 0)
      following_error: if(positions, following_error, 0)
      following_window: if(positions, following_window, 0)
      following_time: if(positions, following_time, 0)
      target_velocity: if(velocities, target_velocity, 0)
      velocity_window: if(profile_velocity, velocity_window, 0)
      velocity_time: if(profile_velocity, velocity_time, 0)
      velocity_threshold: if(profile_velocity, velocity_threshold, 0)
      threshold_time: if(profile_velocity, threshold_time, 0)
      homing_method: if(homing, homing_method, 0)
      home_offset: if(homing, home_offset, 0)
      switch_speed: if(homing, homing_speeds[1], 0)
      zero_speed: if(homing, homing_speeds[2], 0)
      homing_acceleration: if(homing, homing_acceleration, 0)
      period_value: if(cyclic_position, period.value, 0)
      period_exponent: if(cyclic_position, period.exponent, 0)
      current_fault: {raise: current}
      voltage_fault: {raise: voltage}
      temperature_fault: {raise: temperature}
      motor_fault: {raise: other}
      communication_fault: {raise: communication}
      following_fault: {raise: following}
