//! Types, names, change flags, and the three ways in.

use language_tests::{ai2, built, family, names, types};
use od_macros::entry;
use od_runtime::{Abort, Dictionary};

#[test]
fn every_basic_type_holds_its_default() {
    let od = types::Dictionary::new();
    assert_eq!(
        (od.flag(), od.small(), od.wide(), od.huge(), od.least()),
        (true, -8_388_608, 0xFF_FFFF_FFFF, u64::MAX, i64::MIN)
    );
    assert_eq!(
        (od.ratio(), od.since(), od.address(), od.doubled()),
        (0.1, (2 << 32) + 3, 0x27F, 14)
    );
    assert_eq!(
        [od.text(), od.greeting(), od.key()],
        [b"010", &[b'h', 0, 0xE9, 0][..], &[0, 0xFF]]
    );
}

#[test]
fn odd_widths_strings_and_reals_keep_their_limits() {
    let mut od = types::Dictionary::new();
    assert_eq!(
        (od.set_small(8_388_608), od.set_wide(1 << 40)),
        (Err(Abort::TOO_HIGH), Err(Abort::TOO_HIGH))
    );
    assert_eq!(
        (od.set_ratio(1.5), od.set_ratio(-0.1)),
        (Err(Abort::TOO_HIGH), Err(Abort::TOO_LOW))
    );
    assert!(od.set_text(b"123456789").is_err());
    assert_eq!(
        (od.set_text(b"12345678"), od.text()),
        (Ok(()), &b"12345678"[..])
    );
}

#[test]
fn bit_fields_read_and_replace_their_bits() {
    let mut od = types::Dictionary::new();
    od.set_status(types::Status(0x8000).with_ready(true).with_level(0x1A));
    assert_eq!(
        (
            od.get(entry!(0x200C)),
            od.status().level(),
            od.status().ready()
        ),
        (0x80A1, 0xA, true)
    );
}

#[test]
fn keywords_and_clashing_names_get_other_names() {
    let od = types::Dictionary::new();
    assert_eq!(
        (od.type_(), od.new_value()),
        (types::OptionValue::Type, types::Switch::On)
    );
    assert_eq!((od.grosse(), od.set_flag_value()), (7, 8));
}

#[test]
fn a_variant_has_its_own_channels_and_identity() {
    assert_eq!((family::ai::Id::ALL.len(), ai2::ai::Id::ALL.len()), (4, 2));
    assert_eq!(
        (ai2::ai::Id::from_number(0), ai2::ai::Id::from_number(3)),
        (None, None)
    );
    let od = ai2::Dictionary::new();
    assert_eq!(
        (od.comm().identity_product(), od.get(entry!(0x1A00:0))),
        (2, 2)
    );
}

#[test]
fn faults_exist_only_on_the_channels_that_have_them() {
    use family::ai::{Id, faults};
    assert_ne!(faults::too_high(Id::CH1), faults::too_high(Id::CH2));
    assert_eq!(
        (
            faults::no_pulses(Id::CH2).is_some(),
            faults::no_pulses(Id::CH3)
        ),
        (true, None)
    );
}

#[test]
fn change_flags_name_what_a_write_and_its_rules_moved() {
    use family::ai::{Field, Id};
    let mut od = family::Dictionary::new();
    let changes = |od: &mut family::Dictionary| {
        std::iter::from_fn(|| od.ai_mut(Id::CH2).take_change()).collect::<Vec<_>>()
    };
    assert_eq!(changes(&mut od), Field::ALL);
    od.ai_mut(Id::CH1).set_range(1).unwrap();
    assert_eq!(changes(&mut od), []);
    od.ai_mut(Id::CH2).set_range(1).unwrap();
    assert_eq!(changes(&mut od), [Field::Scale2, Field::Range]);
}

#[test]
fn a_name_that_the_module_has_taken_gets_a_suffix() {
    let od = names::Dictionary::new();
    assert_eq!(od.a_l_l_value(), names::Iterator::All);
    assert_eq!(names::Iterator::ALL[0], names::Iterator::ALLValue);
    assert_eq!(od.image_mut(), names::TABLESValue(0).with_new_bits(true));
}

#[test]
fn the_strings_of_an_array_are_numbered() {
    assert_eq!(names::Dictionary::new().titles_2(), b"two");
}

#[test]
fn a_bit_field_may_fill_its_type() {
    assert_eq!(names::Byte(0xF0).with_all(0x0F).all(), 0x0F);
    assert_eq!(names::Triple(1).with_all(u32::MAX).all(), 0xFF_FFFF);
    assert_eq!(names::Wide(1).with_all(1 << 63).all(), 1 << 63);
}

#[test]
fn the_macro_and_the_build_script_give_the_same_dictionary() {
    assert_eq!(
        ai2::Dictionary::new().image(),
        built::Dictionary::new().image()
    );
    let generated = odgen::Build::new("specs/family.yaml")
        .variant("ai2")
        .generate()
        .unwrap();
    assert_eq!(
        generated.rust(),
        include_str!(concat!(env!("OUT_DIR"), "/dictionary.rs"))
    );
    assert_eq!(
        generated.inputs(),
        ["specs/family.yaml", "specs/parts.yaml"].map(std::path::PathBuf::from)
    );
}

#[test]
fn mistakes_with_the_macros_do_not_compile() {
    trybuild::TestCases::new().compile_fail("tests/compile_fail/*.rs");
}
