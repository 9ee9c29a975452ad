# The smallest device: all of CiA 301 that it does not mention takes a default.
device: {name: Thermometer, vendor_id: 0x1234, product_code: 1}
objects:
  temperature: {index: 0x2000, type: i16, access: ro, unit: 0.1 °C}
  alarm_at:    {index: 0x2001, type: i16, default: 800, min: -400, max: 1250}
pdos:
  tx:
    1: {map: [temperature], event_timer: 100 ms}
