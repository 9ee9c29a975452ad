# device.yaml
device: {name: Pressure, vendor_id: 0x1234, product_code: 1, node_id: 5}
params: {bar: 10}
objects:
  pressure:  {index: 0x2000, type: i16, access: ro, unit: 0.01 bar}
  range:     {index: 0x2001, type: i16, access: const, default: bar * 100, unit: 0.01 bar}
  smoothing: {index: 0x2002, type: u8, default: 4, min: 1, max: 100}
  zero:      {index: 0x2100, type: u16, default: 500, min: 400, max: 600, unit: mV, store: factory}
  password:  {index: 0x2F00, type: u32, access: wo}
factory:
  unlock_if: password == 0x5EC2E7
use:
  transducer:
    faults:
      open_wire: {emcy: 0x5030, description: The transducer gives no signal}
pdos:
  tx:
    1: {map: [pressure], event_timer: 100 ms, inhibit: 10 ms}
variants:
  high: {params: {bar: 250}, device: {product_code: 2}}
