//! What the tests of the node share. The Rust examples in the runtime's manual run as this crate's tests.

use od_lower::OwnedDictionary;
use od_runtime::testing::MemoryFlash;
use od_runtime::{Address, Config, Dictionary, Frame, NmtCommand, access};

/// The spec of the test device, whose node-ID is 5.
pub const DEVICE: &str = include_str!("../device.yaml");
/// The signature of 1010h.
pub const SAVE: u32 = 0x6576_6173;
/// The signature of 1011h.
pub const LOAD: u32 = 0x6461_6F6C;
/// No frames, typed for `assert_eq!`.
pub const SILENCE: [&str; 0] = [];

/// A bench without blocks.
pub type Bench = od_runtime::testing::Bench<OwnedDictionary>;

/// The device of a spec.
pub fn device(spec: &str) -> od_model::Device {
    odgen::internal::device(spec).unwrap_or_else(|findings| panic!("{findings}"))
}

/// The dictionary of a spec.
pub fn dictionary(spec: &str) -> OwnedDictionary {
    od_lower::lower(&device(spec)).unwrap().dictionary()
}

/// A node that starts from this flash, with its first frames still there.
pub fn boot(od: OwnedDictionary, flash: MemoryFlash) -> Bench {
    Bench::with_board(od, (), flash, Config::default())
}

/// The node of a spec, after its boot-up.
pub fn bench_of(spec: &str) -> Bench {
    let mut bench = Bench::new(dictionary(spec));
    bench.take_frames();
    bench.take_events();
    bench
}

/// The test device, Pre-operational.
pub fn bench() -> Bench {
    bench_of(DEVICE)
}

/// A frame such as `605#4000200000000000`, `705#R` or `00012345#01`. Spaces mean nothing.
pub fn frame(text: &str) -> Frame {
    let text = text.replace(' ', "");
    let (id, data) = text.split_once('#').unwrap();
    let byte = |n: usize| u8::from_str_radix(&data[2 * n..][..2], 16).unwrap();
    let bytes: Vec<_> = (0..data.len() / 2).map(byte).collect();
    let frame = match (id.len(), u32::from_str_radix(id, 16).unwrap()) {
        (3, id) => Frame::standard(id as u16, &bytes),
        (_, id) => Frame::extended(id, &bytes),
    };
    let frame = frame.unwrap();
    if data == "R" {
        frame.to_remote()
    } else {
        frame
    }
}

/// Talking to a bench in frames as text.
pub trait Talk {
    /// The frames that the node has sent since the last look.
    fn sent(&mut self) -> Vec<String>;

    /// Sends a frame, and returns all that the node has sent.
    fn ask(&mut self, text: &str) -> Vec<String>;

    /// Waits, and returns all that the node has sent.
    fn after(&mut self, millis: u32) -> Vec<String>;

    /// Enters Operational, and forgets what that sends.
    fn start(&mut self);

    /// Sets a live value as the application would.
    fn set(&mut self, index: u16, sub: u8, value: u16);
}

impl<D: Dictionary> Talk for od_runtime::testing::Bench<D> {
    fn sent(&mut self) -> Vec<String> {
        self.take_frames().iter().map(Frame::to_string).collect()
    }

    fn ask(&mut self, text: &str) -> Vec<String> {
        self.send(frame(text));
        self.sent()
    }

    fn after(&mut self, millis: u32) -> Vec<String> {
        self.wait(millis);
        self.sent()
    }

    fn start(&mut self) {
        self.nmt(NmtCommand::Start);
        self.take_frames();
    }

    fn set(&mut self, index: u16, sub: u8, value: u16) {
        let entry = access::find(self.od(), Address::new(index, sub)).unwrap();
        access::set(self.od_mut(), entry, value);
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/runtime.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/storage.md")]
struct Storage;
