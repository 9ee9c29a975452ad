//! The drive's state machine, as a master sees it in the statusword.

use crate::{Example, drive402};
use State::*;
use od_runtime::testing::Unit;
use od_runtime::{Address, BusState, NmtCommand, Port, access};

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    NotReady,
    Disabled,
    Ready,
    SwitchedOn,
    Enabled,
    QuickStop,
    Reaction,
    Fault,
}

fn decode(word: u16) -> State {
    match (word & 0x4F, word & 0x6F) {
        (0x00, _) => NotReady,
        (0x40, _) => Disabled,
        (0x0F, _) => Reaction,
        (0x08, _) => Fault,
        (_, 0x21) => Ready,
        (_, 0x23) => SwitchedOn,
        (_, 0x27) => Enabled,
        (_, 0x07) => QuickStop,
        _ => panic!("{word:04X}h is no state"),
    }
}

impl Example {
    fn state(&mut self) -> State {
        decode(self.status())
    }

    fn overload(&mut self, level: f64) {
        self.bench.pins().set_input(5, level, Unit::Level);
        self.bench.wait(1);
    }

    /// At rest, and with the option code that stays in a quick stop.
    fn in_state(state: State) -> Self {
        let mut drive = Self::new();
        drive.set(0x605A, 6_i16);
        match state {
            NotReady | Disabled => {}
            Ready => drive.command(&[6]),
            SwitchedOn => drive.command(&[6, 7]),
            Enabled => drive.command(&[6, 7, 15]),
            QuickStop => drive.command(&[6, 7, 15, 2]),
            Reaction => drive.overload(1.0),
            Fault => [1.0, 0.0]
                .into_iter()
                .for_each(|level| drive.overload(level)),
        }
        assert_eq!(drive.state(), state);
        drive
    }

    /// At 10,000 counts/s, from which the slow ramp takes 100 ms and the quick one 10.
    fn running() -> Self {
        let mut drive = Self::new();
        drive.enable(3);
        drive.set(0x60FF, 10_000);
        drive.bench.wait(100);
        drive
    }

    /// The milliseconds until the motor stands.
    fn stopping_time(&mut self) -> u32 {
        let stands = |_: &u32| {
            self.bench.wait(1);
            self.get::<i32>(0x606C) == 0
        };
        (1..1000).find(stands).expect("it stops")
    }
}

/// The transitions that a controlword causes: the number, the state before, the bits that count and their values, and the state after.
#[rustfmt::skip]
const COMMANDED: [(&str, State, u16, u16, State); 16] = [
    ("2",       Disabled,   0x87, 0x06, Ready),
    ("3",       Ready,      0x8F, 0x07, SwitchedOn),
    ("3 and 4", Ready,      0x8F, 0x0F, Enabled),
    ("4",       SwitchedOn, 0x8F, 0x0F, Enabled),
    ("5",       Enabled,    0x0F, 0x07, SwitchedOn),
    ("6",       SwitchedOn, 0x07, 0x06, Ready),
    ("7",       Ready,      0x02, 0x00, Disabled),
    ("7",       Ready,      0x06, 0x02, Disabled),
    ("8",       Enabled,    0x07, 0x06, Ready),
    ("9",       Enabled,    0x02, 0x00, Disabled),
    ("10",      SwitchedOn, 0x02, 0x00, Disabled),
    ("10",      SwitchedOn, 0x06, 0x02, Disabled),
    ("11",      Enabled,    0x06, 0x02, QuickStop),
    ("12",      QuickStop,  0x02, 0x00, Disabled),
    ("15",      Fault,      0x80, 0x80, Disabled),
    ("16",      QuickStop,  0x8F, 0x0F, Enabled),
];

#[test]
fn every_controlword_makes_its_transition_in_every_state_and_no_other() {
    for from in [Disabled, Ready, SwitchedOn, Enabled, QuickStop, Fault] {
        for word in 0..0x200 {
            let row = (COMMANDED.iter()).find(|row| row.1 == from && word & row.2 == row.3);
            let (number, to) = row.map_or(("none", from), |row| (row.0, row.4));
            let mut drive = Example::in_state(from);
            drive.command(&[word]);
            let at_once = drive.state();
            drive.bench.wait(3);
            assert_eq!(
                [at_once, drive.state()],
                [to; 2],
                "{word:03X}h in {from:?}: transition {number}"
            );
        }
    }
}

#[test]
fn transitions_0_and_1_follow_every_reset() {
    for restart in [
        |drive: &mut Example| drive.bench.power_cycle(),
        |drive: &mut Example| drive.bench.nmt(NmtCommand::ResetNode),
    ] {
        let mut drive = Example::running();
        restart(&mut drive);
        drive.bench.wait(1);
        assert_eq!((drive.state(), drive.get(0x606C)), (Disabled, 0));
    }
    let word = access::get_on_port(
        &drive402::Dictionary::new(),
        Port::First,
        Address::new(0x6041, 0),
    )
    .map(access::decode);
    assert_eq!(decode(word.unwrap()), NotReady);
}

#[test]
fn transitions_13_and_14_follow_a_fault_in_every_state() {
    for from in [Disabled, Ready, SwitchedOn, Enabled, QuickStop] {
        let mut drive = Example::in_state(from);
        drive.overload(1.0);
        drive.command(&[0, 0x80]);
        assert_eq!(drive.state(), Reaction, "from {from:?}");
        drive.bench.wait(1);
        assert_eq!(drive.state(), Fault, "from {from:?}");
    }
}

#[test]
fn each_option_code_has_its_ramp_and_its_end() {
    // The object and its value, the command, the state while braking, the time that takes, and the last state.
    for (index, option, word, during, millis, end) in [
        (0x605A, 0, 0x02, QuickStop, 1, Disabled),
        (0x605A, 1, 0x02, QuickStop, 100, Disabled),
        (0x605A, 2, 0x02, QuickStop, 10, Disabled),
        (0x605A, 5, 0x02, QuickStop, 100, QuickStop),
        (0x605A, 6, 0x02, QuickStop, 10, QuickStop),
        (0x605B, 0, 0x06, Ready, 1, Ready),
        (0x605B, 1, 0x06, Enabled, 100, Ready),
        (0x605C, 0, 0x07, SwitchedOn, 1, SwitchedOn),
        (0x605C, 1_i16, 0x07, Enabled, 100, SwitchedOn),
    ] {
        let mut drive = Example::running();
        drive.set(index, option);
        drive.command(&[word]);
        let seen = (drive.state(), drive.stopping_time());
        drive.bench.wait(1);
        assert_eq!(
            (seen, drive.state()),
            ((during, millis), end),
            "{index:04X}h = {option}"
        );
    }
}

#[test]
fn a_quick_stop_that_does_not_stay_cannot_be_taken_back() {
    let mut drive = Example::running();
    drive.command(&[0x02, 0x0F]);
    assert_eq!((drive.state(), drive.stopping_time()), (QuickStop, 10));
    drive.bench.wait(5);
    assert_eq!(drive.state(), Disabled);
}

#[test]
fn a_bus_off_is_a_fault_with_the_reaction_of_605e() {
    for (option, millis) in [(0_i16, 1), (1, 100), (2, 10)] {
        let mut drive = Example::running();
        drive.set(0x605E, option);
        (drive.bench.node_mut()).set_bus_state(Port::First, BusState::Off);
        drive.bench.wait(1);
        (drive.bench.node_mut()).set_bus_state(Port::First, BusState::Active);
        let stood = drive.get::<i32>(0x606C) == 0;
        assert_eq!(if stood { 1 } else { 1 + drive.stopping_time() }, millis);
        drive.bench.wait(1);
        assert_eq!((drive.state(), drive.get::<u16>(0x603F)), (Fault, 0x8140));
    }
}
