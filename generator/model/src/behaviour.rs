//! What a device does beyond holding values: guards, rules, control sources and faults.

use crate::{Address, Expr, Span};

/// Why a write is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Refusal {
    /// 06090032h. Writing the present value again passes.
    TooLow,
    /// 06090031h. Writing the present value again passes.
    TooHigh,
    /// 06090030h. Writing the present value again passes.
    Invalid,
    /// 06010002h: another entry makes this one read-only. Checked before any limit.
    Locked,
    /// 08000022h: not in this NMT state. Checked before any limit.
    State,
}

/// A condition on writes to one entry.
#[derive(Clone, Debug, PartialEq)]
pub struct Guard {
    /// The write is refused when this gives 0.
    pub test: Expr,
    /// The abort code.
    pub refusal: Refusal,
    /// Whether it is the lock on production data, which binds a master and not the application.
    pub factory: bool,
    /// The condition for people, such as `at least span_start`.
    pub text: String,
    /// Where it is defined.
    pub span: Span,
}

/// An entry whose change fires a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Trigger {
    /// The entry. A `command` entry fires on every write.
    pub entry: Address,
    /// A condition on this trigger alone.
    pub when: Option<Expr>,
}

/// An automatic update, for one channel.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// It fires once in a write that changes any of these, directly or by an earlier rule.
    pub triggers: Vec<Trigger>,
    /// A condition on the whole rule.
    pub when: Option<Expr>,
    /// Targets and their values, set in this order. They skip guards and are held to the fixed limits.
    pub set: Vec<(Address, Expr)>,
    /// Where it is defined.
    pub span: Span,
}

/// One value that blocks can be routed to. Of those with one kind and number, the first that applies wins.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// The product's number for the kind of source.
    pub kind: u8,
    /// The number within that kind.
    pub number: u8,
    /// A condition on settings under which this applies.
    pub when: Option<Expr>,
    /// An `Expr::Entry` (perhaps a REAL32), an `Expr::Bit` or an `Expr::Int`.
    pub value: Expr,
    /// The value at the low end of its scaling.
    pub min: Option<Expr>,
    /// The value at the high end of its scaling.
    pub max: Option<Expr>,
    /// How many digits of the value are decimals; none if absent.
    pub digits: Option<Expr>,
    /// An `Expr::Entry` or `Expr::Bit` that is not zero while the value is faulty.
    pub fault: Option<Expr>,
    /// Not zero while it gives no value: a condition on settings, or a one-byte entry that a block sets.
    pub idle: Option<Expr>,
    /// Where it is defined.
    pub span: Span,
}

/// How one error is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Emcy {
    /// The error code. With 0 the error only takes its reaction, and is not reported.
    pub code: u16,
    /// The upper word in 1003h, and bytes 3 and 4 of the frame.
    pub info: u16,
    /// The bits that it sets in 1001h, besides bit 0.
    pub register: u8,
    /// The sub-index of 1029h that gives the reaction.
    pub behaviour: Option<u8>,
}

/// An error that the application raises, for one channel.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// For people, such as `ai[3].too_high`.
    pub name: String,
    /// How it is reported.
    pub emcy: Emcy,
    /// Where it is defined.
    pub span: Span,
}

/// How the node reports its own errors.
#[derive(Clone, Debug, PartialEq)]
pub struct Emergency {
    /// `None`: 1003h is CiA 301's history. Otherwise it lists active errors only, at most this many.
    pub active_list: Option<u8>,
    /// Whether 1001h uses bit 0 alone.
    pub generic_register: bool,
    /// A late RPDO.
    pub rpdo_timeout: Emcy,
    /// A lost heartbeat. The node adds the producer's node-ID to `info`.
    pub heartbeat: Emcy,
    /// Life guarding.
    pub life_guard: Emcy,
    /// Recovery from bus-off.
    pub bus_off: Emcy,
}

impl Default for Emergency {
    fn default() -> Self {
        let communication = |code, behaviour| Emcy {
            code,
            info: 0,
            register: 0x10,
            behaviour,
        };
        Self {
            active_list: None,
            generic_register: false,
            rpdo_timeout: communication(0x8250, None),
            heartbeat: communication(0x8130, Some(1)),
            life_guard: communication(0x8130, Some(1)),
            bus_off: communication(0x8140, Some(1)),
        }
    }
}
