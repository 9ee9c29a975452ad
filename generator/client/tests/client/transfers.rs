//! Transfers on a sound bus.

use crate::{FILE, NODE, Node, client, node, pattern};
use od_client::protocol::sdo::{Outcome, Transfer};
use od_client::{Abort, Address, Bus, DataType, NmtCommand, NodeId, SdoError};
use std::time::Duration;

/// More than two blocks of 127 segments.
const LONGEST: usize = 2000;

/// Runs a transfer with no fallback, so that it is sure to be of the kind that was asked for.
fn run(bus: &mut Node, mut transfer: Transfer) -> Vec<u8> {
    let mut is_done = false;
    loop {
        while let Some(frame) = transfer.next_frame() {
            bus.send(&frame).unwrap();
        }
        if is_done {
            return transfer.into_data();
        }
        let frame = bus
            .receive(Duration::ZERO)
            .unwrap()
            .expect("the node answers");
        is_done = transfer.receive(&frame).unwrap() == Outcome::Done;
    }
}

#[test]
fn every_length_goes_down_in_segments_and_comes_up_in_blocks() {
    let mut bus = node();
    for data in (0..=LONGEST).map(pattern) {
        run(&mut bus, Transfer::download(NODE, FILE, &data));
        assert_eq!(
            run(&mut bus, Transfer::block_upload(NODE, FILE, data.len())),
            data
        );
    }
}

#[test]
fn every_length_goes_down_in_blocks_and_comes_up_in_segments() {
    let mut bus = node();
    for data in (0..=LONGEST).map(pattern) {
        run(&mut bus, Transfer::block_download(NODE, FILE, &data));
        assert_eq!(
            run(&mut bus, Transfer::upload(NODE, FILE, data.len())),
            data
        );
    }
}

#[test]
fn a_refusal_has_the_nodes_abort_code() {
    let error = client()
        .download(NODE, Address::new(0x1000, 0), &[0; 4])
        .unwrap_err();
    assert_eq!(error.abort(), Some(Abort::new(0x0601_0002)));
}

#[test]
fn heartbeats_do_not_stretch_a_time_out_and_are_kept() {
    let mut client = client();
    client
        .download(NODE, Address::new(0x1017, 0), &[100, 0])
        .unwrap();
    while client.receive(Duration::ZERO).unwrap().is_some() {}
    let start = client.bus().now();
    let error = client.upload(NodeId::new(6).unwrap(), FILE).unwrap_err();
    assert_eq!(error.sdo(), Some(SdoError::Timeout(Duration::from_secs(1))));
    assert_eq!(client.bus().now() - start, Duration::from_secs(1));
    let kept = std::iter::from_fn(|| client.receive(Duration::ZERO).unwrap());
    assert_eq!(kept.filter(|(frame, _)| frame.id() == 0x705).count(), 10);
}

#[test]
fn a_stopped_node_answers_again_once_it_is_started() {
    let mut client = client();
    client.nmt(NmtCommand::Stop, Some(NODE)).unwrap();
    assert!(!client.answers(NODE).unwrap());
    client.nmt(NmtCommand::Start, None).unwrap();
    assert_eq!(
        client
            .read(NODE, Address::new(0x1000, 0), DataType::U32)
            .unwrap(),
        [0; 4]
    );
}
