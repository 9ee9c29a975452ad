//! Generated names as the arguments of the node's methods.

use language_tests::gauge::{Dictionary, Field, cell};
use od_macros::entry;
use od_runtime::testing::Bench;
use od_runtime::typed::Entries;
use od_runtime::{Abort, FaultDetails, NmtCommand};

fn sent(bench: &mut Bench<Dictionary>) -> Vec<String> {
    bench.wait(0);
    bench
        .take_frames()
        .iter()
        .map(|frame| frame.to_string())
        .collect()
}

fn requested(entries: impl Entries<Dictionary>) -> Vec<String> {
    let mut bench = Bench::new(Dictionary::new());
    bench.nmt(NmtCommand::Start);
    bench.take_frames();
    bench.node_mut().request_tpdos_with(entries);
    sent(&mut bench)
}

#[test]
fn an_address_a_field_and_a_channel_each_name_their_tpdos() {
    assert_eq!(requested(entry!(0x2000)), ["185#0000"]);
    assert_eq!(requested(Field::Pressure), ["185#0000"]);
    assert_eq!(requested(Field::History), ["285#0000"]);
    assert_eq!(requested((cell::Field::Raw, cell::Id::CH2)), ["285#0000"]);
    assert!(requested((cell::Field::Raw, cell::Id::CH1)).is_empty());
    assert!(requested(entry!(0x2001:2)).is_empty());
}

#[test]
fn they_name_the_same_entries_in_a_dictionary_with_hooks() {
    use language_tests::hooks::{Dictionary, Field, Hooks, Values, motor};
    use od_runtime::{Address, access};

    struct Lenient;
    impl Hooks for Lenient {
        fn limit(&mut self, _: &Values, _: i16) -> Result<(), Abort> {
            Ok(())
        }

        fn motor_speed(&mut self, _: &Values, _: motor::Id, _: u16) -> Result<(), Abort> {
            Ok(())
        }
    }
    fn named(entries: impl Entries<Dictionary<Lenient>>) -> [bool; 2] {
        [Address::new(0x2001, 0), Address::new(0x2100, 2)]
            .map(|address| entries.includes(access::find(&Values::new(), address).unwrap()))
    }
    assert_eq!(named(entry!(0x2001)), [true, false]);
    assert_eq!(named(Field::Limit), [true, false]);
    assert_eq!(named((motor::Field::Speed, motor::Id::CH2)), [false, true]);
}

#[test]
fn a_channel_has_its_own_fault_with_details() {
    let mut bench = Bench::new(Dictionary::new());
    bench.take_frames();
    assert_eq!(cell::faults::open(cell::Id::CH1), None);
    let fault = cell::faults::open(cell::Id::CH2).unwrap();
    bench.node_mut().raise_fault(fault, FaultDetails::new());
    assert_eq!(sent(&mut bench), ["085#00FF010200000000"]);
}

#[test]
fn the_description_of_a_fault_is_in_the_generated_docs() {
    let generated = odgen::Build::new("specs/gauge.yaml").generate().unwrap();
    assert!(
        generated
            .rust()
            .contains("/// The housing is above 85 °C.\n")
    );
}
