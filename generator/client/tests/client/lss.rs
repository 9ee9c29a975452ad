//! Several real nodes on one bus.

use crate::{Node, od};
use od_client::{BenchBus, BitRate, Bus, Client, Error, Frame, NodeId};
use od_runtime::testing::{Bench, MemoryFlash};
use od_runtime::{Config, Port};
use std::io;
use std::time::{Duration, Instant};

struct Several {
    nodes: Vec<Node>,
    now: Instant,
}

impl Bus for Several {
    fn send(&mut self, frame: &Frame) -> io::Result<()> {
        self.nodes.iter_mut().try_for_each(|node| node.send(frame))
    }

    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        for node in &mut self.nodes {
            if let Some(frame) = node.receive(Duration::ZERO)? {
                return Ok(Some(frame));
            }
        }
        // These nodes send nothing unasked.
        self.nodes
            .iter_mut()
            .for_each(|node| node.bench().stall(timeout.as_millis() as u32));
        self.now += timeout;
        Ok(None)
    }

    fn set_bit_rate(&mut self, _: BitRate) -> io::Result<()> {
        Ok(())
    }

    fn now(&self) -> Instant {
        self.now
    }
}

/// A bus with a node for each node-ID and serial number.
fn client(nodes: &[(u8, u32)]) -> Client<Several> {
    let node = |&(id, serial): &(u8, u32)| {
        let mut config = Config::default();
        (config.node_ids[0], config.serial_number) = (NodeId::new(id), Some(serial));
        BenchBus::new(Bench::with_board(
            od::Dictionary::new(),
            (),
            MemoryFlash::default(),
            config,
        ))
    };
    Client::new(Several {
        nodes: nodes.iter().map(node).collect(),
        now: Instant::now(),
    })
}

#[test]
fn fastscan_finds_each_unconfigured_node_once_and_the_lowest_first() {
    let mut client = client(&[
        (255, u32::MAX),
        (255, 7),
        (100, 5),
        (255, 0),
        (255, 6),
        (255, 1 << 31),
    ]);
    let serials = [0, 6, 7, 1 << 31, u32::MAX];
    for (id, serial) in (1..).zip(serials) {
        let mut lss = client.lss();
        assert!(lss.any_unconfigured().unwrap());
        assert_eq!(
            lss.fastscan().unwrap().map(|address| address[3]),
            Some(serial)
        );
        assert_eq!(lss.node_ids().unwrap(), [255]);
        lss.set_node_id(NodeId::new(id).unwrap()).unwrap();
        lss.release_all().unwrap();
    }
    assert_eq!(client.lss().fastscan().unwrap(), None);
    let stations = client.scan(Duration::from_millis(1)).unwrap();
    let found = stations.iter().map(|station| {
        (
            station.node.get(),
            client
                .identity(station.node)
                .unwrap()
                .serial_number
                .unwrap(),
        )
    });
    assert!(found.eq((1..).zip(serials).chain([(100, 5)])));
}

#[test]
fn only_the_selected_node_takes_and_stores_a_bit_rate() {
    let mut client = client(&[(1, 10), (2, 20)]);
    let address = client
        .identity(NodeId::new(2).unwrap())
        .unwrap()
        .lss_address()
        .unwrap();
    let (mut lss, rate) = (client.lss(), BitRate::from_kbits(500).unwrap());
    assert!(matches!(lss.store(), Err(Error::LssSilent(_))));
    assert_eq!(lss.select(address).unwrap(), 1);
    lss.set_bit_rate(rate).unwrap();
    lss.activate_bit_rate(rate).unwrap();
    lss.store().unwrap();
    let rates = client.bus().nodes.iter_mut().map(|node| {
        node.bench().power_cycle();
        node.bench().node().bit_rate(Port::First).kbits()
    });
    assert!(rates.eq([125, 500]));
}

#[test]
fn a_scan_notices_nodes_that_share_an_id() {
    let stations = client(&[(9, 1), (9, 2)]).scan(Duration::ZERO).unwrap();
    assert!(
        stations
            .iter()
            .map(|station| (station.node.get(), station.answers))
            .eq([(9, 2)])
    );
}
