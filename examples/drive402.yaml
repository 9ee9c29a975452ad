# A drive of CiA 402 with one axis and all five modes. Run it with `odgen firmware examples/drive402.yaml --board host`.
include: [fragments/cia402.yaml]

device: {name: Drive402, vendor_id: 0x1234, product_code: 402}

use:
  # Its motor is an ideal one, until `with: {motor: crate::MyMotor}` names yours.
  axis: {fragment: cia402_drive}
