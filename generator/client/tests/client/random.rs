//! A node that answers at random neither panics the client nor holds it for ever.

use crate::{FILE, NODE, pattern};
use fastrand::Rng;
use od_client::{BitRate, Bus, Client, DataType, Frame};
use std::io;
use std::time::{Duration, Instant};

/// First bytes that take a transfer further, so that the random answers reach all its phases.
const COMMANDS: [u8; 18] = [
    0x00, 0x10, 0x01, 0x0E, 0x1E, 0x20, 0x30, 0x40, 0x41, 0x42, 0x4F, 0x60, 0x81, 0xA0, 0xA1, 0xA2,
    0xC0, 0xDD,
];

/// A bus on which a frame comes every millisecond.
struct Babbler {
    random: Rng,
    now: Instant,
    frames: usize,
}

impl Bus for Babbler {
    fn send(&mut self, _: &Frame) -> io::Result<()> {
        Ok(())
    }

    fn receive(&mut self, timeout: Duration) -> io::Result<Option<Frame>> {
        if timeout.is_zero() {
            return Ok(None);
        }
        self.frames += 1;
        assert!(self.frames < 20_000, "the client does not give up");
        self.now += Duration::from_millis(1);
        let (random, mut data) = (&mut self.random, [0; 8]);
        random.fill(&mut data);
        if random.u8(..8) != 0 {
            data[0] = random.choice(COMMANDS).unwrap();
            data[1..].copy_from_slice(&[random.u8(..4) / 3, 0x20, 0, random.u8(..40), 0, 0, 0]);
        }
        let id = if random.u8(..8) == 0 { 0x7E4 } else { 0x585 };
        let length = random.usize(..64).min(8);
        Ok(Frame::standard(id, &data[..length]))
    }

    fn now(&self) -> Instant {
        self.now
    }
}

fn client(seed: u64) -> Client<Babbler> {
    let mut client = Client::new(Babbler {
        random: Rng::with_seed(seed),
        now: Instant::now(),
        frames: 0,
    });
    client.set_timeout(Duration::from_millis(40));
    client
}

#[test]
fn random_answers_end_every_transfer() {
    let (mut read, mut written) = (0, 0);
    for seed in 0..100_000 {
        let mut client = client(seed);
        let data_type = DataType::ALL[seed as usize % DataType::ALL.len()];
        if let Ok(data) = client.read(NODE, FILE, data_type) {
            assert!(data_type.size().is_none_or(|size| size == data.len()));
            read += 1;
        }
        written += usize::from(
            client
                .download(NODE, FILE, &pattern(seed as usize % 45))
                .is_ok(),
        );
    }
    assert!(
        read > 100 && written > 100,
        "{read} and {written} have succeeded"
    );
}

#[test]
fn random_answers_end_every_scan_and_lss_request() {
    for seed in 0..300 {
        let mut client = client(seed);
        let stations = client.scan(Duration::from_millis(1)).unwrap();
        assert!(stations.iter().map(|station| station.node).eq([NODE]));
        let mut lss = client.lss();
        _ = (lss.fastscan(), lss.select([1, 2, 3, 4]), lss.node_ids());
        _ = (
            lss.set_node_id(NODE),
            lss.set_bit_rate(BitRate::DEFAULT),
            lss.store(),
        );
    }
}
