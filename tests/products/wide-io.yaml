# An I/O module with every kind of channel, with counts that fill no byte and that outgrow the predefined PDOs.
include: [fragments/cia401.yaml]
device: {name: WideIo}
use:
  di: {fragment: cia401_digital_inputs, with: {count: 67, filter_ms: 3}}
  ai: {fragment: cia401_current_inputs, with: {count: 13, first_pin: 101}}
  dout: {fragment: cia401_digital_outputs, with: {count: 10}}
  ao: {fragment: cia401_analog_outputs, with: {count: 5, first_pin: 21}}
