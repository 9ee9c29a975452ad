# An I/O module of CiA 401. Run it with `odgen firmware examples/io401.yaml --board host`.
include: [fragments/cia401.yaml]

device: {name: IO401, vendor_id: 0x1234, product_code: 401}

use:
  # Inputs 1 to 16.
  digital_in: {fragment: cia401_digital_inputs, with: {count: 16}}
  # Inputs 17 to 20, in mV.
  analog_in: {fragment: cia401_analog_inputs, with: {count: 4, first_pin: 17}}
  # Outputs 1 to 8.
  digital_out: {fragment: cia401_digital_outputs, with: {count: 8}}
