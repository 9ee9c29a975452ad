//! A reviewer can read the tables of a generated dictionary.

const LARGEST: &str = include_str!("../../../../generated/ax031201.rs");
const SMALLEST: &str = include_str!("../../../../generated/thermometer.rs");

#[test]
fn every_row_stands_beside_an_address_and_no_line_is_very_long() {
    let kinds = [
        "Object", "Run", "Class", "Rules", "Readers", "Sources", "Pdo", "Emcy",
    ];
    for kind in kinds {
        let start = format!("{kind}::new(");
        let rows: Vec<_> = LARGEST
            .lines()
            .filter(|line| line.trim_start().starts_with(&start))
            .collect();
        assert!(!rows.is_empty(), "{kind}");
        for row in rows {
            let (_, comment) = row.split_once(" // ").expect(row);
            let is_index = |word: &str| {
                word.len() >= 5
                    && u16::from_str_radix(&word[..4], 16).is_ok()
                    && word[4..].starts_with('h')
            };
            assert!(comment.split(' ').any(is_index), "{row}");
        }
    }
    assert!(LARGEST.lines().all(|line| line.len() <= 200));
}

#[test]
fn an_entry_shows_its_flags_its_range_and_its_default_by_name() {
    for expected in [
        "READ | WRITE | FAST | SETTING), // 16: 2001h:00 Alarm at",
        "Range::new(0xFE700000, 0x04E20000), // 2: 2001h:00 Alarm at",
        "0x20, 0x03, // 89: 2001h Alarm at",
    ] {
        assert!(SMALLEST.contains(expected), "{expected}");
    }
}
