#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
mod chip;
#[cfg(target_os = "none")]
mod pins {
    include!(concat!(env!("OUT_DIR"), "/pins.rs"));
}

use pressure_firmware::Logic;

#[cfg(target_os = "none")]
#[od_rp2040::entry]
fn main() -> ! {
    // `_spare` has the pins and peripherals that pins.toml leaves free, for the drivers in `od_rp2040::hal`.
    let (app, _spare) = chip::start();
    app.power_on();
    app.run_with(&mut Logic::default())
}

#[cfg(not(target_os = "none"))]
fn main() {
    use pressure_firmware::{EDS, device, od::Blocks};

    let device = device();
    let board = od_host::start(&device, EDS);
    od_app::App::new(device, &mut Blocks::default(), board).run_with(&mut Logic::default())
}
