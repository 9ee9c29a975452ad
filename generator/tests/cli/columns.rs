//! What the cells of a manual show by themselves: the roles of columns and labels, and whose address they have.

use crate::makers::{assert_certain, manual};
use crate::support::Device;

const FACTS: [&str; 3] = ["type", "access", "default"];

#[test]
fn cells_give_a_column_its_role_against_its_heading() {
    let swapped = manual("Index|Name|Access|Type|Default\n2000h|A|U16|rw|5\n2001h|B|I8|ro|6");
    assert_certain(
        &swapped,
        &FACTS,
        &["2000:0 UNSIGNED16 rw 5", "2001:0 INTEGER8 ro 6"],
    );
    let shared =
        manual("Sub-index|Name|Type|Access|Default\n2000h|Gains|Record|rw|\n.1|A|U16|rw|5");
    assert_certain(
        &shared,
        &FACTS,
        &["2000:0 UNSIGNED8 ro 1", "2000:1 UNSIGNED16 rw 5"],
    );
}

#[test]
fn numbers_without_a_known_heading_are_read_with_a_finding() {
    let three =
        manual("Cím|Név|Típus|Jog|Alap|Alsó|Felső\n2000h|A|U16|rw|5|1|9\n2001h|B|I8|ro|0|-3|3");
    assert_eq!(
        three.table(&["low", "default", "high"]),
        ["2000:0 1 5 9", "2001:0 -3 0 3"]
    );
    assert!(three.warns("guessed-column"));
    let two = manual("Cím|Név|Típus|Jog|Egy|Kettő\n2000h|A|U16|rw|5|1");
    assert_eq!(two.table(&FACTS), ["2000:0 UNSIGNED16 rw null"]);
    assert!(two.warns("unread-column"));
    assert!(manual("Register|Name|Type|Access\n4001|A|U16|rw").warns("guessed-column"));
}

#[test]
fn labels_in_an_unknown_language_are_learnt_from_their_values() {
    let card =
        |n: u8| format!("Cím|200{n}h\nAdattípus|UNSIGNED16\nHozzáférés|rw\nAlapérték|{n}00\n\n");
    let device = manual(&[1, 2, 3].map(card).concat());
    let expected = [
        "2001:0 UNSIGNED16 rw 100",
        "2002:0 UNSIGNED16 rw 200",
        "2003:0 UNSIGNED16 rw 300",
    ];
    assert_eq!(device.table(&FACTS), expected);
}

#[test]
fn stacked_and_packed_cells_are_taken_apart() {
    let tables = [
        "| Name | Unit<br>Minimum value<br>Factory setting<br>Maximum value | Data type<br>R/W | Fieldbus |\n| A | ms<br>0<br>5<br>9 | UINT16<br>R/W<br>per. | CANopen 2000:0h<br>Modbus 4354 |",
        "| Index | Name | Data type<br>Default | Access |\n| 2000h | A | U16<br>5 | RWSM |",
        "| CANopen address | Name | Type | RWS | Standardvalue |\n| 20000010 | A | 16-bit unsigned | rws | 0x0005 / 5 |",
        "| Index<br>2000h | Name | A | Data type | Uint16 |\n| Access | RW | Default | 5 | |",
        "| Index | Name | Type | Access | Range |\n| 2000h | A | U16 | rw | 0 ... [5] ... 9 |",
        "<h3>0x2000 A</h3><dl><dt>Data type<dd>UINT16<dt>Access<dd>rw<dt>Default<dd>5</dl>",
    ];
    for text in tables {
        assert_certain(&Device::of(text), &FACTS, &["2000:0 UNSIGNED16 rw 5"]);
    }
}

#[test]
fn objects_may_stand_side_by_side() {
    let device = manual("Index|2000h|2001h\nData type|U8|I16\nAccess|ro|rw\nDefault|1|-2");
    assert_certain(
        &device,
        &FACTS,
        &["2000:0 UNSIGNED8 ro 1", "2001:0 INTEGER16 rw -2"],
    );
}

#[test]
fn plain_heading_takes_a_table_that_starts_at_sub_index_1() {
    let table = |heading, sub| format!("{heading}\nSub|Name|Type|Access\n{sub}|Gain|U16|rw\n");
    let device = manual(&(table("Object 2010h: Pump", 0) + &table("Object 2345h: Motor", 1)));
    assert_certain(
        &device,
        &["type"],
        &["2010:0 UNSIGNED16", "2345:0 UNSIGNED8", "2345:1 UNSIGNED16"],
    );
}

#[test]
fn labelled_lines_add_defaults_and_no_objects() {
    let device = manual(
        "Index|Sub|Name|Type|Access\n2000h|0|A|U8|rw\n2001h|1|B|U32|rw\n2002h|1|C|U32|rw\n\n\
         2000h\nThe first setting.\nDefault value: 7.\n\n2001h - 2002h\nSub-index 1:\nThe default values are:\n\
         2001h (left): 10;\n2002h (right): 20.\n\n2100h\nDefault value: 9.",
    );
    let expected = ["2000:0 7", "2001:0 1", "2001:1 10", "2002:0 1", "2002:1 20"];
    assert_eq!(device.table(&["default"]), expected);
    assert!(device.warns("unread-object"));
}

#[test]
fn base_of_a_joined_sub_index_comes_from_the_whole_manual() {
    let highest = |addresses: &[&str]| {
        let rows: String = addresses
            .iter()
            .map(|own| format!("{own}|A|U16|rw\n"))
            .collect();
        let device = manual(&format!("Index|Name|Type|Access\n{rows}"));
        (
            device.entry(0x2000, 0)["default"].clone(),
            device.warns("sub-index-range"),
        )
    };
    assert_eq!(highest(&["2000:10", "2001:0A"]), (16.into(), false));
    assert_eq!(
        highest(&["2000:10", "2001:9", "2001:10"]),
        (10.into(), false)
    );
    assert_eq!(highest(&["2000:010"]), (10.into(), false));
    assert_eq!(highest(&["2000:10"]), (16.into(), true));
}

#[test]
fn quantity_is_converted_to_counts_and_a_count_is_not() {
    let default = |unit, text| {
        let device = manual(&format!(
            "Index|Name|Type|Access|Unit|Default\n2000h|A|U16|rw|{unit}|{text}"
        ));
        device.entry(0x2000, 0)["default"].clone()
    };
    assert_eq!(
        [
            default("0.1 Hz", "15.0 Hz"),
            default("10 ms", "500 ms"),
            default("0.1 Hz", "500")
        ],
        [150, 50, 500]
    );
}

#[test]
fn remark_about_the_node_id_is_no_default() {
    let device = manual(
        "Index|Name|Type|Access|Default\n2000h|A|U32|rw|depends on node ID\n2001h|B|U32|rw|0x180 + n",
    );
    assert!(device.entry(0x2000, 0)["default"].is_null());
    assert!(
        device.findings.ends_with("2 to review\n"),
        "{}",
        device.findings
    );
}

#[test]
fn row_of_words_and_a_wide_grid_under_it_share_no_columns() {
    let wide = format!("2001h|0|B|U8|rw{}|7", "|-".repeat(6));
    let device = manual(&format!("2000h 0 Gain U16 rw 5\n{wide}"));
    assert_eq!(
        device.table(&["type"]),
        ["2000:0 UNSIGNED16", "2001:0 UNSIGNED8"]
    );
}

#[test]
fn many_entries_from_few_rows_are_a_gap() {
    assert!(
        manual("Index|Sub|Name|Type|Access\n2000h to 20FFh|1 to 8|A|U8|rw").warns("reading-gap")
    );
}

#[test]
fn damaged_xls_is_an_error() {
    let seed = std::fs::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../fuzz/seeds/table.xls"
    ))
    .unwrap();
    let dimensions = seed
        .windows(4)
        .position(|four| four == [0x00, 0x02, 0x0E, 0x00])
        .unwrap();
    let mut huge = seed.clone();
    huge[dimensions + 8..dimensions + 16].fill(0xFF);
    for bytes in [&huge[..], &seed[..seed.len() / 2]] {
        let folder = crate::support::Folder::new();
        folder.write("table.xls", bytes);
        folder.run("check table.xls").fails_with("bad-workbook");
    }
}
