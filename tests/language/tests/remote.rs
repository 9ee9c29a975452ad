//! The generated `Remote`, through od-client, against the real node.

use language_tests::{built, hooks, names, rig, types, vendor};
use od_client::{Abort, BenchBus, Cause, Client, Error, NodeId};
use od_macros::entry;
use od_runtime::Dictionary;
use od_runtime::testing::Bench;
use std::fmt::Debug;

type Outcome = Result<(), Error>;

fn connect<D: Dictionary>(od: D) -> (Client<BenchBus<D>>, NodeId) {
    let bench = Bench::new(od);
    let id = NodeId::new(bench.node_id()).unwrap();
    (Client::new(BenchBus::new(bench)), id)
}

fn cause(outcome: Result<impl Debug, Error>) -> Cause {
    match outcome {
        Err(Error::Misfit(misfit)) => misfit.cause,
        other => panic!("{other:?} is no misfit"),
    }
}

#[test]
fn every_basic_type_is_read_as_the_firmware_reads_it() -> Outcome {
    let od = types::Dictionary::new();
    let (mut client, id) = connect(od.clone());
    let mut node = types::Remote::new(&mut client, id);
    macro_rules! same {
        ($($name:ident),*) => { $(assert_eq!(node.$name()?, od.$name());)* };
    }
    same!(
        flag, small, wide, huge, least, ratio, text, greeting, key, since, type_, grosse
    );
    assert_eq!(node.address()?, 0x200 + u32::from(id.get()));
    client
        .bus()
        .bench()
        .od_mut()
        .set_status(types::Status(0x51));
    let status = types::Remote::new(&mut client, id).status()?;
    assert_eq!((status.ready(), status.level()), (true, 5));
    Ok(())
}

#[test]
fn every_basic_type_arrives_as_it_was_written() -> Outcome {
    let (mut client, id) = connect(types::Dictionary::new());
    macro_rules! arrives {
        ($($set:ident, $get:ident: $value:expr;)*) => {$(
            types::Remote::new(&mut client, id).$set($value)?;
            assert_eq!(client.bus().bench().od().$get(), $value);
            assert_eq!(types::Remote::new(&mut client, id).$get()?, $value);
        )*};
    }
    arrives! {
        set_small, small: -2;
        set_small, small: 0x7F_FFFF;
        set_wide, wide: 0x80_0000_0001;
        set_huge, huge: 1 << 63;
        set_least, least: -3;
        set_ratio, ratio: 0.25;
        set_text, text: b"eight ch";
        set_text, text: b"";
        set_greeting, greeting: b"a\0b\0";
        set_key, key: &[0, 0, 1];
        set_since, since: 0x0009_0000_0008;
        set_type, type_: types::OptionValue::SelfValue;
    }
    Ok(())
}

#[test]
fn a_value_that_is_too_wide_is_not_sent() -> Outcome {
    let (mut client, id) = connect(rig::Dictionary::new());
    let mut node = rig::RemoteNode::new(&mut client, id);
    node.set_limits_low(-1 << 47)?;
    node.set_limits_high((1 << 56) - 1)?;
    node.set_offset(0xFF_FFFF)?;
    assert_eq!(
        cause(node.set_limits_low((-1 << 47) - 1)),
        Cause::OutOfRange
    );
    assert_eq!(cause(node.set_limits_low(1 << 47)), Cause::OutOfRange);
    assert_eq!(cause(node.set_limits_high(1 << 56)), Cause::OutOfRange);
    assert_eq!(
        cause(node.write(entry!(0x2005), 1 << 24)),
        Cause::OutOfRange
    );
    assert_eq!(
        (node.limits_low()?, node.limits_high()?, node.offset()?),
        (-1 << 47, (1 << 56) - 1, 0xFF_FFFF)
    );
    Ok(())
}

#[test]
fn a_number_that_the_enum_lacks_is_an_error() -> Outcome {
    let (mut client, id) = connect(rig::Dictionary::new());
    assert_eq!(rig::RemoteNode::new(&mut client, id).level()?, rig::M::Left);
    client.bus().bench().od_mut().set(entry!(0x2003), -300);
    let mut node = rig::RemoteNode::new(&mut client, id);
    assert_eq!(
        node.level().unwrap_err().to_string(),
        "2003h:00 of node 5: the dictionary has no meaning for the value -300"
    );
    assert_eq!(node.get(entry!(0x2003))?, -300);
    Ok(())
}

#[test]
fn a_node_of_another_kind_is_never_misread() -> Outcome {
    let (mut client, id) = connect(rig::Dictionary::new());
    let mut node = types::Remote::new(&mut client, id);
    assert_eq!(cause(node.small()), Cause::Length(1));
    // At 2000h this node has a domain, where the dictionary has a boolean.
    for (data, expected) in [
        (&[2][..], Cause::Unknown(2)),
        (&[1, 0], Cause::Length(2)),
        (&[], Cause::Length(0)),
    ] {
        rig::RemoteNode::new(&mut client, id).write(entry!(0x2000), data)?;
        assert_eq!(cause(types::Remote::new(&mut client, id).flag()), expected);
    }
    Ok(())
}

#[test]
fn streamed_domains_have_accessors_that_take_no_name_from_the_firmware() -> Outcome {
    let (mut client, id) = connect(rig::Dictionary::new());
    let mut node = rig::RemoteNode::new(&mut client, id);
    let data: Vec<u8> = (0..=255).cycle().take(5000).collect();
    node.set_file_value(&data)?;
    node.channel(rig::channel::Id::CH2).set_log(b"second")?;
    node.channel(rig::channel::Id::CH1).set_log(b"first")?;
    assert_eq!(node.file_value()?, data);
    assert_eq!(node.get(entry!(0x2100:2))?, b"second");
    assert_eq!(node.channel(rig::channel::Id::CH1).log()?, b"first");

    node.set_set_file(rig::Remote::Bus)?;
    node.set_limits_flags(rig::Vec(0).with_x(true))?;
    node.set_password(7)?;
    let od = client.bus().bench().od();
    assert_eq!(
        (od.set_file(), od.limits_flags().0, od.password()),
        (rig::Remote::Bus, 1, 7)
    );
    Ok(())
}

#[test]
fn an_eds_gives_arrays_records_strings_and_domains() -> Outcome {
    let (mut client, id) = connect(vendor::Dictionary::new());
    let mut node = vendor::Remote::new(&mut client, id);
    node.set_set_points(1, -70_000)?;
    assert_eq!([node.set_points(0)?, node.set_points(1)?], [-7, -70_000]);
    assert_eq!(cause(node.set_points(2)), Cause::NoElement(2));
    assert_eq!(
        cause(node.set_set_points(usize::MAX, 0)),
        Cause::NoElement(usize::MAX)
    );
    assert_eq!(
        node.set_set_points(0, 1).unwrap_err().abort(),
        Some(Abort::new(0x0601_0002))
    );
    assert_eq!(node.motor_maker()?, b"Acme");
    node.set_motor_turns(1 << 39)?;
    node.set_program_data(&[0; 100])?;
    assert_eq!(node.program_data()?, [0; 100]);
    node.set_key(3)?;
    let od = client.bus().bench().od();
    assert_eq!(
        (od.set_points(), od.motor_turns(), od.key()),
        ([-7, -70_000], 1 << 39, 3)
    );
    Ok(())
}

#[test]
fn modules_from_a_build_script_with_hooks_or_with_awkward_names_have_it_too() -> Outcome {
    let (mut client, id) = connect(built::Dictionary::new());
    built::Remote::new(&mut client, id)
        .comm()
        .set_producer_heartbeat(250)?;
    assert_eq!(client.bus().bench().od().comm().producer_heartbeat(), 250);

    let (mut client, id) = connect(hooks::Values::new());
    let mut node = hooks::Remote::new(&mut client, id);
    assert_eq!(node.get(entry!(0x2001))?, 5);
    assert_eq!(
        node.set_limit(101).unwrap_err().abort(),
        Some(Abort::TOO_HIGH)
    );

    let (mut client, id) = connect(names::Dictionary::new());
    let mut node = names::Remote::new(&mut client, id);
    assert_eq!(node.titles_2()?, b"two");
    assert_eq!(node.type_(names::type_::Id::CH2).od()?.all(), 3);
    Ok(())
}

/// Gives each channel of a group a value of its own, and finds each where the firmware looks for it.
macro_rules! product {
    ($($product:ident: $group:ident, $set:ident, $get:ident;)*) => {$(
        #[test]
        fn $product() -> Outcome {
            use od_generated::$product::{Dictionary, Remote, $group::Id};
            let (mut client, id) = connect(Dictionary::new());
            let mut node = Remote::new(&mut client, id);
            let value = |channel: Id| (100 + channel.number()).try_into().unwrap();
            for channel in Id::ALL {
                node.$group(channel).$set(value(channel))?;
            }
            for channel in Id::ALL {
                assert_eq!(Remote::new(&mut client, id).$group(channel).$get()?, value(channel));
                assert_eq!(client.bus().bench().od().$group(channel).$get(), value(channel));
            }
            Ok(())
        }
    )*};
}

mod each_channel_is_reached_on {
    use super::*;

    product! {
        ax022311: ao, set_pv, pv;
        ax030201: ao, set_pv, pv;
        ax030441: ai, set_filter_constant, filter_constant;
        ax031201: ai, set_filter_constant, filter_constant;
        ax031201_compact: ai, set_filter_constant, filter_constant;
        ax031511: ai, set_filter_constant, filter_constant;
        ax031511_dual: ai, set_filter_constant, filter_constant;
    }
}

#[test]
fn elements_are_found_whether_their_addresses_are_evenly_spaced_or_not() -> Outcome {
    use od_generated::ax031201::{Comparison, Dictionary, Remote, logic, table};
    let (mut client, id) = connect(Dictionary::new());
    for channel in logic::Id::ALL {
        for element in 0..9 {
            let mut expected = client
                .bus()
                .bench()
                .od()
                .logic(channel)
                .condition_operator();
            expected[element] = Comparison::ALL
                .into_iter()
                .find(|other| *other != expected[element])
                .unwrap();
            Remote::new(&mut client, id)
                .logic(channel)
                .set_condition_operator(element, expected[element])?;
            assert_eq!(
                client
                    .bus()
                    .bench()
                    .od()
                    .logic(channel)
                    .condition_operator(),
                expected
            );
        }
    }
    Remote::new(&mut client, id)
        .table(table::Id::CH2)
        .set_y(10, 251)?;
    assert_eq!(client.bus().bench().od().table(table::Id::CH2).y()[10], 251);
    Ok(())
}
