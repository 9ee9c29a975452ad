# What an application does through the node: production data, versions, faults with details, and requests for TPDOs.
device: {name: Gauge, node_id: 5}
objects:
  software_version: {index: 0x100A, type: string, access: ro, capacity: 16}
  pressure: {index: 0x2000, type: i16, access: ro}
  history:  {index: 0x2001, type: u8, access: ro, length: 3, pdo: tx}
  gain:     {index: 0x2100, type: f32, access: ro, default: 1, store: factory}
faults:
  hot:    {emcy: 0x4200, description: The housing is above 85 °C.}
  sensor: {emcy: 0x5000, details: true, description: The sensor has failed. Byte 3 is its status.}
use:
  cell:
    channels: 2
    objects:
      raw: {index: 0x2200, type: u8, access: ro, pdo: tx}
    faults:
      open: {emcy: 0xFF00, info: n, details: true, if: n == 2}
pdos:
  tx:
    1: {map: [pressure], on_change: false}
    2: {map: ["cell[2].raw", "history[3]"], on_change: false}
