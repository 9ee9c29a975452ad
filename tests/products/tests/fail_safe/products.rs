//! What the test knows of each product, from its manual and not from its spec.

/// A kind of control source.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Unused,
    Bus,
    Input,
    Constant,
    Pid,
    Table,
    Math,
    Logic,
}

/// How a product's outputs are set up.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    /// Valves, with digital states as the bits of 6200h.
    Bitmaps,
    /// Valves, with an entry of 6220h for each digital state.
    Arrays,
    /// Signals along profiles.
    Profiles,
}

/// An object, its highest sub-index that is tried, and the values that are tried.
pub type Setting = (u16, u8, &'static [i32]);

pub struct Product {
    pub family: Family,
    pub outputs: u8,
    /// Outputs up to this one sense their current.
    pub sensing: u8,
    /// The volts outside which the loads are shut off.
    pub supply: Option<[f64; 2]>,
    /// Whether pin 1 is a supply for sensors.
    pub has_reference: bool,
    /// The kinds of source, by their numbers.
    pub kinds: &'static [Kind],
    /// The outputs whose process values RPDO1 carries.
    pub rpdo: &'static [u8],
    pub settings: &'static [&'static [Setting]],
}

use Kind::*;

const BOTH: &[i32] = &[0, 1];
const VALVES: &[Setting] = &[
    (0x6310, 9, &[0, 10, 20, 20, 21, 40, 1000, 1000, 1020]),
    (0x6340, 9, BOTH),
    (0x7341, 9, &[0, 1, 500]),
    (0x2300, 9, &[0, 1, 500]),
    (0x2330, 9, &[0, 100]),
    (0x2331, 9, &[0, 100]),
    (0x2340, 9, &[0, 1, 1, 1, 1, 1, 2, 3, 4, 5, 6, 7]),
    (0x2341, 9, &[1, 2, 3]),
    (0x2342, 9, &[0, 1, 2]),
    (0x2350, 9, &[0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 7]),
    (0x2351, 9, &[0, 1, 1, 2, 2]),
    (0x2352, 9, &[0, 1, 2, 3, 4, 5]),
    (0x2360, 9, &[0, 0, 0, 0, 0, 1, 2, 3, 5]),
    (0x2361, 9, &[0, 1, 2]),
    (0x2362, 9, BOTH),
    (0x2380, 1, &[200, 25000]),
    (0x3010, 0, &[0, 1, 2]),
    (0x3011, 0, &[0, 1, 2]),
];

pub static AX031201: Product = Product {
    family: Family::Bitmaps,
    outputs: 9,
    sensing: 1,
    kinds: &[Unused, Bus, Input, Constant, Pid, Table, Math, Logic],
    rpdo: &[1, 6, 7, 8],
    settings: &[
        VALVES,
        &[
            (0x6202, 1, &[0, 0, 0x15]),
            (0x6206, 1, &[0, 0x0A, 0x1F]),
            (0x6207, 1, &[0, 0x13, 0x1F]),
            (0x6112, 2, &[0, 10, 10]),
            (0x4000, 2, BOTH),
            (0x3300, 2, BOTH),
        ],
    ],
    ..AX031511
};

pub static AX031201_COMPACT: Product = Product {
    outputs: 5,
    rpdo: &[1],
    ..AX031201
};

pub static AX022311: Product = Product {
    family: Family::Arrays,
    outputs: 2,
    sensing: 2,
    supply: Some([8.0, 36.0]),
    kinds: &[Unused, Bus, Constant, Pid, Table, Logic],
    rpdo: &[1, 2],
    settings: &[
        VALVES,
        &[
            (0x6240, 2, &[0, 0, 1, 2, 3]),
            (0x6250, 2, BOTH),
            (0x6260, 2, BOTH),
            (0x4000, 2, BOTH),
        ],
    ],
    ..AX031511
};

pub static AX030201: Product = Product {
    family: Family::Profiles,
    outputs: 8,
    rpdo: &[1, 2, 3, 4],
    settings: &[&[
        (0x6310, 8, &[0, 1, 2, 3, 4]),
        (0x6340, 8, BOTH),
        (0x7341, 8, &[0, 1000]),
        (0x3001, 8, &[1, 2, 3, 4, 5, 6]),
        (0x3002, 8, &[0, 1, 2, 9, 9]),
        (0x3003, 8, &[0, 0, 0, 1, 2, 9]),
        (0x3030, 8, &[0, 500]),
        (0x6110, 2, &[0, 1, 1, 6]),
        (0x6112, 2, &[0, 1, 1]),
        (0x2020, 2, &[0, 500]),
    ]],
    ..AX031511
};

pub static AX030441: Product = Product {
    has_reference: true,
    settings: &[&[(0x5026, 0, BOTH), (0x6110, 4, &[40, 50, 60, 100, 10000])]],
    ..AX031511
};

pub static AX031511: Product = Product {
    family: Family::Arrays,
    outputs: 0,
    sensing: 0,
    supply: None,
    has_reference: false,
    kinds: &[],
    rpdo: &[],
    settings: &[&[(0x6110, 2, &[60, 10000, 10001]), (0x4000, 2, BOTH)]],
};
