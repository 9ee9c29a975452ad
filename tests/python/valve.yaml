# The device of the tests of `odgen bus`.
device: {name: Valve, vendor_id: 0x1234, product_code: 7}
enums:
  Mode: {type: u8, values: {slow: 0, fast: 2}}
objects:
  temperature: {index: 0x2000, type: i16, access: ro, unit: 0.1 °C}
  alarm_at:    {index: 0x2001, type: i16, default: 800, min: -400, max: 1250, unit: 0.1 °C}
  mode:        {index: 0x2002, type: Mode, default: slow}
  ramp:        {index: 0x2003, type: u16, default: 100, unit: ms}
  low:         {index: 0x2004, type: u16, default: 10, max: high}
  high:        {index: 0x2005, type: u16, default: 20, min: low}
  label:       {index: 0x2006, type: string, capacity: 200, default: ""}
  gain:        {index: 0x2007, type: f32, default: 1}
  position:    {index: 0x2008, type: u8, access: ro, pdo: true}
  table:       {index: 0x2009, type: domain}
  trim:        {index: 0x2100, type: i8, default: 0, store: factory}
  password:    {index: 0x2F00, type: u32, access: wo}
factory:
  unlock_if: password == 42
rules:
  - {on_change: mode, set: {ramp: "if(mode == fast, 10, 100)"}}
use:
  coil:
    faults:
      open: {emcy: 0x2310, info: 1, description: No current flows}
pdos:
  tx:
    1: {map: [temperature], event_timer: 50 ms}
