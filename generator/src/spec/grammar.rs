//! Which keys a spec has. This one table drives validation, merging and the JSON Schema.

/// What a value may look like.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// Anything; its reader decides.
    Any,
    /// One value: a number, text or expression.
    Scalar,
    /// One of these words, which editors offer, or a parameter; also a list of them.
    Word(#[cfg_attr(not(feature = "cli"), expect(dead_code))] &'static [&'static str]),
    /// A list, which a later layer replaces.
    List(&'static Shape),
    /// A list, which a later layer adds to.
    Appended(&'static Shape),
    /// A map with these keys.
    Fields(&'static [&'static [Key]]),
    /// That shape, or one value.
    OrScalar(&'static Shape),
    /// That shape, which a later layer replaces whole.
    Whole(&'static Shape),
    /// A map from names.
    Named(&'static Shape),
    /// A map from numbers, ranges or references.
    Keyed(&'static Shape),
}

/// A key, its shape, and what an editor says about it.
pub(super) type Key = (&'static str, Shape, &'static str);

use Shape::*;

pub(super) const ACCESS: &[&str] = &["rw", "ro", "wo", "const", "rwr", "rww"];
pub(super) const PDO_USE: &[&str] = &["false", "true", "tx", "rx"];
pub(super) const STORES: &[&str] = &[
    "never",
    "communication",
    "application",
    "manufacturer",
    "factory",
];
pub(super) const ROLES: &[&str] = &["nmt_autostart", "node_id", "bit_rate", "bootloader"];
pub(super) const KINDS: &[&str] = &["array", "record", "domain"];
pub(super) const ORDERS: &[&str] = &["ascending", "strictly_ascending"];
pub(super) const STATES: &[&str] = &["pre_operational", "operational", "stopped"];
pub(super) const REGISTER: &[&str] = &[
    "current",
    "voltage",
    "temperature",
    "communication",
    "profile",
    "manufacturer",
];
/// In the order of `DataType::ALL`.
pub(crate) const TYPES: &[&str] = &[
    "bool",
    "i8",
    "i16",
    "i32",
    "u8",
    "u16",
    "u32",
    "f32",
    "string",
    "bytes",
    "unicode",
    "time_of_day",
    "time_difference",
    "domain",
    "i24",
    "f64",
    "i40",
    "i48",
    "i56",
    "i64",
    "u24",
    "u40",
    "u48",
    "u56",
    "u64",
];

const ENTRY: &[Key] = &[
    ("type", Word(TYPES), "A basic type or an enum"),
    ("access", Word(ACCESS), "What the bus may do"),
    (
        "pdo",
        Word(PDO_USE),
        "Whether, and in which direction, a PDO may map it",
    ),
    (
        "read_back",
        Scalar,
        "Whether a TPDO may also map an entry that is meant for RPDOs",
    ),
    (
        "on_change",
        Scalar,
        "Whether a change of its value sends the TPDOs that map it",
    ),
    ("default", Any, "The factory value"),
    (
        "value",
        Any,
        "A configured value, which it starts with instead of the default",
    ),
    ("min", Any, "The lowest value"),
    ("max", Any, "The highest value"),
    ("above", Any, "A strict lower limit"),
    ("below", Any, "A strict upper limit"),
    (
        "one_of",
        Any,
        "The values allowed: a list, or a table's column",
    ),
    ("writable_if", Scalar, "A condition for writing"),
    (
        "writable_in",
        Word(STATES),
        "The NMT states in which it can be written",
    ),
    ("capacity", Scalar, "The most bytes in a string"),
    ("unit", Any, "The unit of one count"),
    ("digits", Scalar, "The number of decimals"),
    ("description", Scalar, "Free text"),
    (
        "store",
        Word(STORES),
        "The sub-index of 1010h that saves it, or `factory` for production data",
    ),
    ("command", Scalar, "Whether it acts on every write"),
    ("hook", Scalar, "Whether the application may refuse a write"),
    ("role", Word(ROLES), "A meaning to the node"),
    ("flags", Scalar, "The EDS's ObjFlags"),
];
const LABEL: &[Key] = &[("label", Any, "The name in the EDS")];
const SUB: Shape = Fields(&[
    ENTRY,
    LABEL,
    &[("name", Scalar, "The name of this field or element")],
]);
const OBJECT: Shape = Fields(&[
    ENTRY,
    LABEL,
    &[
        ("index", Scalar, "The index"),
        (
            "offset",
            Any,
            "The distance from the instance's base; a list repeats the object",
        ),
        ("labels", Any, "The names of the elements"),
        ("length", Scalar, "The number of elements"),
        ("subs", Keyed(&SUB), "Entry keys for single sub-indices"),
        (
            "extra",
            List(&Fields(&[ENTRY, LABEL])),
            "Elements after the last channel, with keys of their own",
        ),
        (
            "kind",
            Word(KINDS),
            "The object code, where the shape would give another",
        ),
        ("order", Word(ORDERS), "The order that writes must keep"),
        ("shared", Scalar, "One object for all channels"),
        ("hidden", Scalar, "Not on the bus"),
        ("if", Scalar, "A condition for the object to exist"),
    ],
]);
const TABLE: Shape = Whole(&Fields(&[&[
    ("keys", Named(&Scalar), "The expressions that select a row"),
    ("columns", List(&Any), "The names of the cells"),
    (
        "rows",
        List(&List(&Any)),
        "The keys' values, then the cells",
    ),
    ("otherwise", Named(&Any), "The cells when no row matches"),
]]));
const RULE: Shape = Fields(&[&[
    ("on_change", List(&Any), "The entries whose change fires it"),
    ("when", Scalar, "A condition for firing"),
    ("set", Keyed(&Scalar), "Targets and their values"),
    ("if", Scalar, "A condition for the rule to exist"),
]]);
const EMCY: &[Key] = &[
    ("emcy", Scalar, "The error code"),
    ("info", Scalar, "The upper word in 1003h"),
    ("register", Word(REGISTER), "The bits of 1001h"),
    (
        "behaviour",
        Scalar,
        "The sub-index of 1029h that gives the reaction",
    ),
];
const FAULT: Shape = Fields(&[
    EMCY,
    &[
        ("if", Scalar, "A condition for a channel to have it"),
        (
            "details",
            Scalar,
            "Whether the application chooses the code and the data when it raises it",
        ),
        ("description", Scalar, "Free text"),
    ],
]);
const SOURCE_VALUES: &[Key] = &[
    ("value", Scalar, "The entry or bit that holds the value"),
    ("min", Scalar, "The low end of its scaling"),
    ("max", Scalar, "The high end of its scaling"),
    ("digits", Scalar, "The number of decimals"),
    (
        "fault",
        Scalar,
        "The entry or bit that is set while it is faulty",
    ),
    ("idle", Scalar, "A condition under which it gives no value"),
];
const SOURCE: Shape = Fields(&[
    SOURCE_VALUES,
    &[
        ("kind", Scalar, "The number of this kind of source"),
        ("group", Scalar, "The group whose channels are the numbers"),
        ("first", Scalar, "The first number"),
        ("count", Scalar, "How many numbers there are"),
        (
            "when",
            Scalar,
            "A condition on settings under which it applies",
        ),
    ],
]);
const BINDING: Shape = Whole(&OrScalar(&Fields(&[&[
    ("list", Any, "Numbered elements"),
    (
        "length",
        Scalar,
        "How many elements an expression in `i` has",
    ),
    ("real", Scalar, "A REAL32"),
    ("choice", Scalar, "A value of an enum"),
    ("as", Scalar, "The Rust enum that the members map to"),
    (
        "names",
        Named(&Scalar),
        "Members whose Rust variant has another name",
    ),
    ("fault", Scalar, "A fault of this group"),
    (
        "raise",
        Scalar,
        "A fault of this group whose details the block gives",
    ),
    ("const", Scalar, "The path of a Rust constant"),
]])));
const CONTENT: &[Key] = &[
    (
        "defaults",
        Fields(&[ENTRY]),
        "Entry keys for all objects here",
    ),
    ("objects", Named(&OrScalar(&OBJECT)), "Objects by name"),
    (
        "tables",
        Named(&TABLE),
        "Constant tables for limits and rules",
    ),
    ("rules", Appended(&RULE), "Automatic updates"),
    (
        "faults",
        Named(&FAULT),
        "Errors that the application raises",
    ),
];
const DEFAULT_PDO: Shape = Fields(&[
    PDO_KEYS,
    &[
        ("rx", List(&Scalar), "The RPDOs that the channels fill"),
        ("tx", List(&Scalar), "The TPDOs that the channels fill"),
        ("if", Scalar, "A condition for a channel to take part"),
    ],
]);
const REQUIREMENT: Shape = Fields(&[&[
    ("that", Scalar, "The condition"),
    ("else", Scalar, "The message of the error"),
]]);
const GROUP_KEYS: &[Key] = &[
    ("fragment", Scalar, "The fragment to build on"),
    ("with", Named(&Any), "Its parameters"),
    ("channels", Scalar, "How often the group repeats"),
    ("instances", Any, "{base, stride}, or a list of bases"),
    ("block", Scalar, "The Rust path of a function block"),
    (
        "generics",
        List(&Scalar),
        "The block's generic arguments: Rust paths and numbers",
    ),
    (
        "device_type",
        Scalar,
        "Its bits of 1000h, unless `device` gives all",
    ),
    (
        "default_pdos",
        List(&DEFAULT_PDO),
        "The PDOs that it brings with it",
    ),
    (
        "requires",
        Appended(&REQUIREMENT),
        "Conditions that its parameters must meet",
    ),
    ("bind", Named(&BINDING), "The block's fields"),
    (
        "source",
        Fields(&[SOURCE_VALUES]),
        "What the group offers as a control source",
    ),
];
const PARAM: Shape = OrScalar(&Fields(&[&[
    (
        "type",
        Scalar,
        "A basic type, an enum, `text`, `type` or `expr`",
    ),
    ("default", Any, "The value unless `with` gives one"),
    (
        "per_channel",
        Scalar,
        "Whether a list gives each channel its value",
    ),
]]));
pub(super) const GROUP: Shape = Fields(&[CONTENT, GROUP_KEYS]);
const FRAGMENT: Shape = Fields(&[
    CONTENT,
    GROUP_KEYS,
    &[("params", Named(&PARAM), "Parameters and their types")],
]);
const MEMBER: Shape = OrScalar(&Fields(&[&[
    ("value", Scalar, "The value or bits"),
    ("description", Scalar, "Free text"),
]]));
const ENUM: Shape = Fields(&[&[
    ("type", Word(TYPES), "The integer type"),
    ("values", Named(&MEMBER), "Names of values"),
    (
        "bits",
        Named(&MEMBER),
        "Names of bits, or of ranges of bits",
    ),
    ("description", Scalar, "Free text"),
]]);
const DEVICE: Shape = Fields(&[&[
    ("name", Scalar, "The product name"),
    ("description", Scalar, "Free text"),
    ("vendor_name", Scalar, "The maker"),
    ("order_code", Scalar, "The order code"),
    ("comments", List(&Scalar), "Lines for the EDS's Comments"),
    ("file_version", Scalar, "The EDS's FileVersion"),
    ("file_revision", Scalar, "The EDS's FileRevision"),
    ("vendor_id", Scalar, "1018h:01"),
    ("product_code", Scalar, "1018h:02"),
    ("revision", Scalar, "1018h:03"),
    ("device_type", Scalar, "1000h"),
    ("bit_rates", List(&Scalar), "In kbit/s"),
    ("node_id", Scalar, "The factory node-ID"),
    ("bit_rate", Scalar, "The factory bit rate in kbit/s"),
    ("lss", Scalar, "Whether it is an LSS slave"),
    (
        "lss_restarts",
        Scalar,
        "Whether a new node-ID applies as soon as LSS returns to waiting",
    ),
    (
        "granularity",
        Scalar,
        "The finest PDO mapping in bits; 0 for a fixed one",
    ),
    (
        "dummies",
        List(&Scalar),
        "The type codes that an RPDO may map as padding",
    ),
    ("ports", Scalar, "The number of CAN ports, 1 or 2"),
    (
        "update_key",
        Scalar,
        "The public key whose signature an update must have, from `odgen keygen`",
    ),
]]);
pub(super) const PDO: Shape = Fields(&[PDO_KEYS]);
const PDO_KEYS: &[Key] = &[
    ("map", List(&Scalar), "The entries that it carries"),
    ("can_id", Scalar, "The CAN-ID"),
    ("enabled", Scalar, "Whether it is valid at start-up"),
    ("transmission", Scalar, "The transmission type"),
    ("rtr", Scalar, "Whether remote requests are allowed"),
    ("event_timer", Scalar, "A TPDO's period"),
    ("deadline", Scalar, "An RPDO's time-out"),
    ("inhibit", Scalar, "The least time between two frames"),
    (
        "on_change",
        Scalar,
        "Whether this TPDO is sent when its data change, whatever `pdos` says for the others",
    ),
    ("slots", Scalar, "The number of mapping entries"),
    (
        "subs",
        Keyed(&SUB),
        "Entry keys for the communication record",
    ),
];
const PDOS: Shape = Fields(&[&[
    ("rx", Keyed(&PDO), "RPDOs by number"),
    ("tx", Keyed(&PDO), "TPDOs by number"),
    ("defaults", PDO, "Keys for every PDO"),
    (
        "on_change",
        Scalar,
        "Whether a TPDO of type 254 or 255 is sent when its data change, or only by its event timer",
    ),
    (
        "deadline_from_start",
        Scalar,
        "Whether an RPDO's deadline runs from entering Operational, and not from its first frame",
    ),
]]);
const EMERGENCY: Shape = Fields(&[&[
    (
        "active_list",
        Scalar,
        "Makes 1003h a list of at most this many active errors",
    ),
    ("generic_register", Scalar, "Whether 1001h uses only bit 0"),
    ("rpdo_timeout", Fields(&[EMCY]), "A late RPDO"),
    ("heartbeat", Fields(&[EMCY]), "A lost heartbeat"),
    ("life_guard", Fields(&[EMCY]), "Life guarding"),
    ("bus_off", Fields(&[EMCY]), "Recovery from bus-off"),
]]);
const FACTORY: Shape = Fields(&[&[
    (
        "unlock_if",
        Scalar,
        "The condition under which a master may write and save it",
    ),
    (
        "save_with",
        Scalar,
        "The sub-index of 1010h that saves it, 5 by default",
    ),
    (
        "moved",
        Keyed(&Scalar),
        "Addresses that it had in earlier firmware, and the entries that hold it now",
    ),
]]);
const ENUMS: &[Key] = &[("enums", Named(&ENUM), "Names for values and bits")];
const VARIED: &[Key] = &[
    ("device", DEVICE, "Identity and capabilities"),
    (
        "cia301",
        OrScalar(&Named(&Any)),
        "Parameters of the communication objects, or false",
    ),
    ("params", Named(&Any), "Named values that variants change"),
    ("use", Named(&GROUP), "Groups of objects"),
    ("sources", List(&SOURCE), "Control sources"),
    ("pdos", PDOS, "PDOs"),
    (
        "emergency",
        EMERGENCY,
        "How the node reports its own errors",
    ),
    (
        "factory",
        FACTORY,
        "Production data: the entries with `store: factory`",
    ),
    (
        "override",
        Keyed(&Fields(&[ENTRY, LABEL])),
        "Changes to single entries",
    ),
    ("remove", Appended(&Scalar), "Objects or entries to drop"),
    (
        "allow",
        Appended(&Scalar),
        "Codes of faults to take as warnings",
    ),
];
const LIBRARY_KEYS: &[Key] = &[
    ("spec", Scalar, "The format version"),
    ("include", List(&Scalar), "Files with enums and fragments"),
    ("fragments", Named(&FRAGMENT), "Reusable parts"),
];
/// A file that is included.
pub(super) const LIBRARY: Shape = Fields(&[LIBRARY_KEYS, ENUMS]);
/// A device's own file.
pub(super) const FILE: Shape = Fields(&[
    LIBRARY_KEYS,
    ENUMS,
    CONTENT,
    VARIED,
    &[
        ("base", Scalar, "An EDS, DCF or XDD to build on"),
        (
            "variants",
            Keyed(&Fields(&[ENUMS, CONTENT, VARIED])),
            "Variants by name",
        ),
    ],
]);
