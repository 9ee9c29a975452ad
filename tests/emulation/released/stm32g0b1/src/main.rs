#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
mod pins;

use od_app::{App, Board};

use ax030201_firmware::{Device, device, od::Blocks};

fn run(app: &mut App<Device, &mut Blocks, impl Board>) -> ! {
    loop {
        app.step(|_event| {});
        // Code of your own goes here, with `app.node().od_mut()` and `app.board().pins()`.
        app.sleep();
    }
}

#[cfg(target_os = "none")]
#[od_stm32::entry]
fn main() -> ! {
    use od_stm32::{Chip, singleton, start};

    // In statics, so that the linker counts their RAM. Apart, they take less stack to build.
    let blocks = singleton!(: Blocks = Blocks::default());
    let app = singleton!(: App<Device, &mut Blocks, Chip> = {
        App::new(device(), blocks.unwrap(), start(&pins::WIRING))
    });
    run(app.unwrap())
}

#[cfg(not(target_os = "none"))]
fn main() {
    use ax030201_firmware::EDS;

    let device = device();
    let board = od_host::start(&device, EDS);
    run(&mut App::new(device, &mut Blocks::default(), board))
}
