device: {name: Meter, vendor_id: 0x1234, product_code: 1, revision: 0x00010000}
params: {inputs: 2}
enums:
  Sensor: {type: u8, values: {voltage: 40, current: 50}}
objects:
  auto_update: {index: 0x5550, type: bool, default: true}
  temperature: {index: 0x2000, type: i16, access: ro, unit: 0.1 °C, description: "Of the <b>board</b> & its case"}
  setpoint: {index: 0x2001, type: i16, default: -5, min: -400, max: 1250}
  points: {index: 0x2002, type: u8, length: 3, default: [1, 2, 3], order: strictly_ascending}
  tag: {index: 0x2003, type: string, default: "=1+1", capacity: 16}
use:
  ai:
    channels: inputs
    objects:
      start: {index: 0x2100, label: "AI{n} Start", type: i16, below: end}
      end: {index: 0x2101, label: "AI{n} End", type: i16, above: start, max: profile.end}
      sensor: {index: 0x6110, label: "AI{n} Sensor", type: Sensor, default: voltage, pdo: tx}
    tables:
      profile:
        keys: {sensor: sensor}
        columns: [start, end]
        rows: [[voltage, 0, 5000], [current, 4000, 20000]]
    rules:
      - {on_change: [sensor], when: auto_update, set: {start: profile.start, end: profile.end}}
pdos:
  rx:
    1: {map: [setpoint]}
  tx:
    1: {map: [temperature, "ai[1].sensor"], event_timer: 100 ms}
variants:
  small: {params: {inputs: 1}, device: {product_code: 2}}
