//! The ways in which makers print their tables, and what conversions leave of them.

use crate::support::Device;

const HEADINGS: &str = "Index|Sub|Name|Type|Access|Default\n";
const FACTS: [&str; 5] = ["name", "type", "access", "pdo", "default"];

/// The device in a text, with `|` for a tab.
pub fn manual(text: &str) -> Device {
    Device::of(text.replace('|', "\t"))
}

fn rows(text: &str) -> Device {
    manual(&format!("{HEADINGS}{text}"))
}

/// Asserts the entries, and that the reader doubts none of them.
#[track_caller]
pub fn assert_certain(device: &Device, keys: &[&str], expected: &[&str]) {
    assert_eq!(device.table(keys), expected, "{}", device.findings);
    let others = device
        .findings
        .lines()
        .filter(|line| line.contains("warning[") && !line.contains("missing-mandatory"));
    assert_eq!(others.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn one_entry_is_the_same_in_every_layout() {
    let layouts = [
        "Index Subindex Object name Data type Attribute Default value\nH’2001 H’00 Flow limit Unsigned 16 bits RW H’0190",
        "Index|S-idx|Name|Type|Default\n2001|0|Flow limit|u16, rw|400",
        "Object Sub-Index|Name|Format|Access|Default\n2001h|Flow limit|U16|rw|190h",
        "Index\n2001h\nName\nFlow limit\nData type\nUNSIGNED16\nUnit\nAccess\nR/W\nDefault value\n400",
        "Index|2001h|Name|Flow limit|Shape|plain|Data Type|Uint16\nRange|-|Mapping Option|NO|Accessibility|RW|Default|400",
        "Parameter|Description\nIndex 2001h\nName Flow\nlimit\nData type U16\nAccess read /\nwrite\nDefault value 400",
        "Index: 0x2001 - Flow limit\nDataType: UNSIGNED16\nAccessType: rw\nDefaultValue: 400",
        "4.3 Flow limit (2001h)\nData type: UNSIGNED16; Access: rw; Default: 400",
        "Object 2001h: Flow limit\nSubindex Description Data Type Default Value Access Kept over\na reset\n0 - Unsigned 16 400 rw no",
        "Index|Name|Type|Size|Read|Write|Default\n2001h|Flow limit|Unsigned|2 bytes|x|x|400",
        "Index|Name|Type|Access|Value\n2001h|Flow limit|0x0006|rw|0 to 900 (default: 400)",
        "Index (dec),Subindex,Name,Type,Access,Default\n8193,0.0,Flow limit,U16,rw,４００",
        "Index;Sous-index;Nom;Type;Accès;Valeur par défaut\n2001h;0;Flow limit;16-bit unsigned;rw;400",
        "索引|子索引|名称|数据类型|访问|默认值\n2001h|00h|Flow limit|UINT16|读写|400",
        "Index Sub-\nindex\nName Data\ntype\nAccess Default\n2001h 0 Flow\nlimit\nUnsigned\n16\nrw 400",
        "Index\nSub\nName\nType\nAccess\nDefault\n2001h\n0\nFlow limit\nU16\nrw\n400",
        "Index  Sub  Name     Type      Access  Default\n2001h  0    Flow     Unsigned  rw      400\n            limit    16",
    ];
    for text in layouts {
        assert_certain(
            &manual(text),
            &FACTS,
            &["2001:0 Flow limit UNSIGNED16 rw false 400"],
        );
    }
    let marked_up = [
        "+--+--+--+--+--+\n| Index | Name | Type | Access | Default |\n+==+==+==+==+==+\n| 0x2001 | Flow | U16 | rw | 0x00000 |\n| | limit | | | 190 |\n+--+--+--+--+--+",
        "---\ndevice: pump\n---\n| Index | Name | Type | Access | Default |\n|--|--|--|--|--|\n| 2001<sub>16</sub> | Flow limit | U16 | rw<sup>2)</sup> | 400<sup>3</sup> |",
        "<section><table><tr><th>Index<th>Name<th>Type<th>Access<th>Default<th>Note<tr><td>2001<sub>h</sub><td>Flow limit<td>U16<td>rw<td>400<sup>1</sup><td><table><tr><td>1<td>on</table></table>",
    ];
    for text in marked_up {
        assert_certain(
            &Device::of(text),
            &FACTS,
            &["2001:0 Flow limit UNSIGNED16 rw false 400"],
        );
    }
}

#[test]
fn dots_and_letters_stand_for_the_elements_between() {
    let expected = [
        "2000:0 Count 3",
        "2000:1 Gain 1 5",
        "2000:2 Gain 2 5",
        "2000:3 Gain 3 5",
    ];
    let elements = [
        "|1|Gain 1|I16|rw|5\n|...|...|...|...|...\n|3|Gain 3|I16|rw|5",
        "|1|Gain 1|I16|rw|5\n|…\n|n|Gain n|I16|rw|5",
        "|1..3|Gain 1..3|I16|rw|5",
        "|1|Gain 1|I16|rw|5\n”|2|Gain 2|”|”|”\n〃|3|Gain 3|〃|〃|〃",
    ];
    for text in elements {
        assert_certain(
            &rows(&format!("2000h|0|Count|U8|ro|3\n{text}")),
            &["name", "default"],
            &expected,
        );
    }
    let unmarked = rows("2000h|0|Count|U8|ro|3\n|1|Gain 1|I16|rw|5\n|3|Gain 3|I16|rw|5");
    assert_eq!(unmarked.table(&["name", "default"]), expected);
    assert!(unmarked.warns("missing-entries"));
    let typed = rows("2000h||Gain|INT16[3]|rw|5");
    assert_eq!(typed.table(&["name", "default"])[1..], expected[1..]);
}

#[test]
fn lists_name_only_their_members() {
    let device = rows("2000h, 2001h, 2004h|0|A|U8|rw|1\n2010h|1, 3|B|U8|rw|2");
    let expected = [
        "2000:0 1", "2001:0 1", "2004:0 1", "2010:0 3", "2010:1 2", "2010:3 2",
    ];
    assert_certain(&device, &["default"], &expected);
}

#[test]
fn index_may_stand_above_or_among_its_sub_indices() {
    let expected = ["2000:0 7", "2001:0 2", "2001:1 8", "2001:2 9"];
    let layouts = [
        "2001h\n|0|Count|U8|ro|2\n|1|B|U8|rw|8\n|2|C|U8|rw|9",
        "|0|Count|U8|ro|2\n2001h|1|B|U8|rw|8\n|2|C|U8|rw|9",
        "|0|Count|U8|ro|2\n|1|B|U8|rw|8\n2001h\n|2|C|U8|rw|9",
    ];
    for text in layouts {
        assert_certain(
            &rows(&format!("2000h|0|A|U8|rw|7\n{text}")),
            &["default"],
            &expected,
        );
    }
}

#[test]
fn centred_cells_of_any_height_keep_to_their_rows() {
    let device = manual(
        "\
Index  Sub  Name      Type  Access  Default         Note
            Lowest                             It is kept
2000h  0              U16   rw      7
            speed                              over a reset.
                                               One of
2001h  0    Highest                            0 = off
                      U16   rw      8
            speed                              1 = on
                                               2 = auto
2002h  0    Mode      U8    rw",
    );
    let expected = [
        "2000:0 Lowest speed 7",
        "2001:0 Highest speed 8",
        "2002:0 Mode null",
    ];
    assert_certain(&device, &["name", "default"], &expected);
}

#[test]
fn running_footer_is_no_part_of_a_cell() {
    let page = |index: u16| {
        format!(
            "Index {index:X}h\nName Gain\nData type U8\nAccess rw\nValue range 0 to 9\n{} Pump controller\n\x0C",
            index % 16 + 11
        )
    };
    let device = manual(&[0x2000, 0x2001, 0x2002].map(page).concat());
    assert_certain(&device, &["high"], &["2000:0 9", "2001:0 9", "2002:0 9"]);
}

#[test]
fn heading_gives_a_table_without_keys_its_address() {
    let table = |heading, data_type| {
        format!("{heading}\nType|Access|Range|Map PDO\n{data_type}|RW|0 – 9|YES\n")
    };
    let text = [
        table("SPEED INDEX 0X2000", "U16"),
        table("FAST INDEX 0X2001, SUB-INDEX 1", "I32"),
        table("2001.02h SLOW", "I32"),
    ];
    assert_certain(
        &manual(&text.concat()),
        &["type", "high"],
        &[
            "2000:0 UNSIGNED16 9",
            "2001:0 UNSIGNED8 null",
            "2001:1 INTEGER32 9",
            "2001:2 INTEGER32 9",
        ],
    );
    let device = manual("3.1 Object 2000h: 8 inputs\nData type|U8\nAccess|ro");
    assert_certain(&device, &["name"], &["2000:0 8 inputs"]);
}

#[test]
fn merged_rows_of_mere_words_are_counted_out() {
    let device = manual(
        "Index Subindex Data Type Access Value Range Default Value Description\n2000 0 UINT8 RO 3 3 Number of gains\n1 = one\n\
         1 INT16 RW See Table 21 100 First gain\n2 Write the second gain\n3",
    );
    assert_eq!(
        device.table(&["access", "default"])[1..],
        ["2000:1 rw 100", "2000:2 rw 100", "2000:3 rw 100"]
    );
}

#[test]
fn blank_cell_is_merged_only_where_that_can_be_meant() {
    let ticks = manual("Index|Sub|Name|Type|Access|PDO\n2000h|1|A|U8|rw|x\n|2|B|U8|rw|");
    assert_certain(
        &ticks,
        &["pdo"],
        &["2000:0 false", "2000:1 true", "2000:2 false"],
    );
    let identity = rows("1018h|0|Count|U8|ro|2\n|1|Vendor|U32|ro|7\n|2|Product|||");
    assert_eq!(identity.table(&["default"])[2], "1018:2 null");
    let beside = manual(
        "Index|2000h\nSub-index|0|1|2\nData type|U8|U16|U16\nAccess|ro|rw|rw\nDefault|2||20",
    );
    assert_certain(
        &beside,
        &["default"],
        &["2000:0 2", "2000:1 null", "2000:2 20"],
    );
}

#[test]
fn table_of_bits_or_codes_adds_no_entries() {
    let device = rows(
        "2000h|0|A|U8|rw|1\nValue|Rate\n0|1000\n1|800\nError code|Meaning|Reaction\n2310h|Overcurrent|1",
    );
    assert_certain(&device, &["default"], &["2000:0 1"]);
}

#[test]
fn name_before_the_sub_indices_is_that_of_the_object() {
    let device =
        manual("Index|Name|Sub|Description|Type|Access\n2000h|Gains|0|Count|U8|ro\n||1|Fast|U8|rw");
    assert_certain(&device, &["name"], &["2000:0 Count", "2000:1 Fast"]);
    assert_eq!(device.json["objects"][0]["name"], "Gains");
}

#[test]
fn base_of_bare_numbers_comes_from_the_whole_table() {
    assert_certain(
        &rows("8192|0|A|U8|rw|1\n24576|0|B|U8|rw|2"),
        &["name"],
        &["2000:0 A", "6000:0 B"],
    );
    let counted = rows("2000h|0|Count|U8|ro|0x10\n|9|A|U8|rw|\n|10|B|U8|rw|");
    assert_certain(
        &counted,
        &["name"],
        &["2000:0 Count", "2000:9 A", "2000:16 B"],
    );
    let hex = rows("2000|0|A|U16|rw|3E8\n2001|0|B|U8|rw|FE\n2002|0|C|U8|rw|80");
    assert_eq!(
        hex.table(&["default"]),
        ["2000:0 1000", "2001:0 254", "2002:0 128"]
    );
    assert!(hex.findings.ends_with("3 to review\n"));
}

#[test]
fn more_spellings_of_a_default() {
    let cases = [
        ("2000h|0", "FF FF FF FF", "4294967295", false),
        ("2000h|0", "0x80 + Module-ID", "133", false),
        ("2000h|0", "180h (+ Node-ID)", "389", false),
        ("2000h|0", "500 b)", "500", false),
        ("2000h|0", "2^16 - 1", "65535", false),
        ("2000h|0", "Node-ID + 580", "1413", true),
        ("2000h|0", "100 (65h)", "100", true),
        ("2000h|0", "12A", "12", true),
        ("2000h|0", "10³", "10", true),
        ("1A00h|1", "0x2000:01, 16", "536871184", false),
        (
            "1401h|1",
            "RPDO1: 200h + Node-ID, RPDO2: 300h + Node-ID",
            "773",
            false,
        ),
    ];
    for (address, text, expected, is_doubted) in cases {
        let device = rows(&format!("{address}|A|U32|rw|{text}"));
        let entry = device.entries().last().unwrap();
        assert_eq!(
            (
                entry["default"].to_string().as_str(),
                entry["review"].is_array()
            ),
            (expected, is_doubted),
            "{text}"
        );
    }
}

#[test]
fn more_spellings_of_a_range() {
    let cases = [
        ("-(2^31-1) to (2^31-1)", "-2147483647 2147483647 null"),
        ("-2¹⁵ … 2¹⁵-1", "-32768 32767 null"),
        ("0. . . 255", "0 255 null"),
        ("[0, 100]", "0 100 null"),
        ("1|255", "1 255 null"),
        ("0 = off, 1 - 100 = level", "0 100 null"),
        ("1 = up -1 = down", "-1 1 [[-1,-1],[1,1]]"),
    ];
    for (text, expected) in cases {
        let device = manual(&format!(
            "Index|2000h\nData type|INT(32)\nAccess|rw\nValue range|{text}"
        ));
        assert_certain(
            &device,
            &["low", "high", "allowed"],
            &[&format!("2000:0 {expected}")],
        );
    }
}

#[test]
fn what_is_left_out_or_contradicted_is_reported() {
    let row = "2000h|0|A|U8|rw|1\n";
    let cases = [
        (
            format!("{HEADINGS}{row}4.2 Object 2001h: Delay\nIt waits."),
            "unread-object",
        ),
        (
            format!("{HEADINGS}{row}...\n2007h|0|B|U8|rw|1"),
            "unread-object",
        ),
        (
            format!("Index|Sub|Name|Type|Access|As shipped\n{row}"),
            "guessed-column",
        ),
        (
            "Index|Type|Access|Index|Type|Access\n2000h|U8|rw|2001h|U8|rw".to_owned(),
            "unread-column",
        ),
        (
            format!("{HEADINGS}2000h|0|Inputs DI1-DI8|BOOL|ro|0"),
            "manual-conflict",
        ),
        (
            format!("{HEADINGS}{row}Object|Channel 1\n2000h (A)|2\nTable 8: Default values"),
            "manual-conflict",
        ),
        (
            format!("{HEADINGS}2000h|0|A|STRING|ro|the current version"),
            "doubtful-value",
        ),
        (
            "Index\nSub\nName\nType\nAccess\nDefault\n2000h\n0\nA\nU8\nrw".to_owned(),
            "blank-cell",
        ),
    ];
    let example = "Index|Name|Type|Access\n2000h|A|U8|rw\nStep|Index|Sub|Value\n1|2000h|0|6";
    assert_certain(&manual(example), &["default"], &["2000:0 null"]);
    for (text, code) in cases {
        let device = manual(&text);
        assert!(device.warns(code), "{text}\n{}", device.findings);
    }
}
