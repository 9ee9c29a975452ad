//! The PC as a board.

/// The node options of `odgen sim` and of host firmware.
#[derive(clap::Args, Debug)]
pub struct NodeOptions {}

/// Runs a device as a live node until the process ends.
#[cfg(feature = "sim")]
pub fn simulate(
    _device: &od_model::Device,
    _options: &NodeOptions,
) -> Result<(), Box<dyn std::error::Error>> {
    Err("the simulator is not built yet".into())
}
