# Two axes with two modes, and a motor that is not the ideal one.
include: [fragments/cia402.yaml]
device: {name: TwoAxes}
use:
  axis:
    fragment: cia402_drive
    with: {axes: 2, motor: crate::own_motor::Slide, profile_velocity: false, cyclic_position: false, cyclic_velocity: false}
