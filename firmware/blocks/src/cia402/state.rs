//! The state machine. The numbers in comments are those of its transitions.

/// The bits of the controlword.
pub(super) mod control {
    pub const SWITCH_ON: u16 = 1 << 0;
    pub const ENABLE_VOLTAGE: u16 = 1 << 1;
    pub const NO_QUICK_STOP: u16 = 1 << 2;
    pub const ENABLE_OPERATION: u16 = 1 << 3;
    /// A new set-point, or the start of homing.
    pub const START: u16 = 1 << 4;
    pub const IMMEDIATELY: u16 = 1 << 5;
    pub const RELATIVE: u16 = 1 << 6;
    pub const FAULT_RESET: u16 = 1 << 7;
    pub const HALT: u16 = 1 << 8;
}

/// The bits of the statusword that do not give the state.
pub(super) mod status {
    pub const REMOTE: u16 = 1 << 9;
    pub const TARGET_REACHED: u16 = 1 << 10;
    pub const LIMIT_ACTIVE: u16 = 1 << 11;
    /// Set-point acknowledged, speed zero, homing attained or target followed.
    pub const MODE_STATUS: u16 = 1 << 12;
    /// A following error, or a homing error.
    pub const MODE_ERROR: u16 = 1 << 13;

    pub fn bit(bit: u16, set: bool) -> u16 {
        if set { bit } else { 0 }
    }
}

/// Each state has the value of its bits in the statusword.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum State {
    #[default]
    NotReady = 0x00,
    SwitchOnDisabled = 0x40,
    Ready = 0x31,
    SwitchedOn = 0x33,
    Enabled = 0x37,
    QuickStop = 0x17,
    FaultReaction = 0x1F,
    Fault = 0x08,
}

/// What the lowest four bits of the controlword ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    DisableVoltage,
    QuickStop,
    Shutdown,
    /// Also "disable operation", which has the same bits.
    SwitchOn,
    Enable,
}

impl Command {
    pub(super) fn of(word: u16) -> Self {
        match word {
            _ if word & control::ENABLE_VOLTAGE == 0 => Self::DisableVoltage,
            _ if word & control::NO_QUICK_STOP == 0 => Self::QuickStop,
            _ if word & control::SWITCH_ON == 0 => Self::Shutdown,
            _ if word & control::ENABLE_OPERATION == 0 => Self::SwitchOn,
            _ => Self::Enable,
        }
    }
}

/// How the motor comes to rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// Without power.
    Coast,
    /// With the profile deceleration.
    Slow,
    /// With the quick stop deceleration.
    Quick,
}

impl Stop {
    /// The option codes 605Ah to 605Eh all count alike. A quick stop has 5 and 6 beside 1 and 2.
    pub(super) fn of(option: i32) -> Self {
        match option {
            0 => Self::Coast,
            1 | 5 => Self::Slow,
            _ => Self::Quick,
        }
    }
}

impl State {
    /// The state that a controlword leads to.
    ///
    /// `may_leave` says that the motor needs no more braking before operation ends, and `holds` that the option code
    /// keeps the drive in a quick stop.
    pub(super) fn after(self, word: u16, may_leave: bool, holds: bool) -> Self {
        // Beside the bit for a fault reset, only commands that lead towards rest count.
        let onward = word & control::FAULT_RESET == 0;
        match (self, Command::of(word)) {
            (Self::NotReady | Self::FaultReaction | Self::Fault, _) => self,
            (_, Command::DisableVoltage) => Self::SwitchOnDisabled, // 7, 9, 10, 12
            (Self::SwitchOnDisabled, Command::Shutdown) if onward => Self::Ready, // 2
            (Self::Ready, Command::SwitchOn) if onward => Self::SwitchedOn, // 3
            (Self::Ready | Self::SwitchedOn, Command::Enable) if onward => Self::Enabled, // 3, 4
            (Self::Ready | Self::SwitchedOn, Command::QuickStop) => Self::SwitchOnDisabled, // 7, 10
            (Self::SwitchedOn, Command::Shutdown) => Self::Ready,   // 6
            (Self::Enabled, Command::SwitchOn) if may_leave => Self::SwitchedOn, // 5
            (Self::Enabled, Command::Shutdown) if may_leave => Self::Ready, // 8
            (Self::Enabled, Command::QuickStop) => Self::QuickStop, // 11
            (Self::QuickStop, Command::Enable) if onward && holds => Self::Enabled, // 16
            _ => self,
        }
    }

    /// The state that follows by itself once the motor needs no more braking.
    pub(super) fn at_rest(self, holds: bool) -> Self {
        match self {
            Self::QuickStop if !holds => Self::SwitchOnDisabled, // 12
            Self::FaultReaction => Self::Fault,                  // 14
            _ => self,
        }
    }

    /// Whether the master has the motor under power.
    pub(super) fn is_driving(self) -> bool {
        matches!(self, Self::Enabled | Self::QuickStop)
    }
}
