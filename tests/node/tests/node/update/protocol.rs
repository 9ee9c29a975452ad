//! The commands and states of CiA 302-3, with images that are sound.

use super::unit::{Master, NODE, image};
use node_tests::frame;
use od_runtime::pins::Drive;
use od_runtime::program::control::{CLEAR, CONFIRM, START, STOP};
use od_runtime::program::entry::{CONTROL, DATA, ID, STATUS};
use od_runtime::{Abort, Event, NmtCommand};

fn shown(master: &mut Master) -> [u32; 3] {
    [CONTROL, ID, STATUS].map(|address| master.read(address))
}

#[test]
fn the_entries_show_each_step_of_an_update() {
    let mut master = Master::new(None);
    assert_eq!(shown(&mut master), [1, 101, 0]);
    master.command(STOP).unwrap();
    assert_eq!(shown(&mut master), [0, 101, 0]);
    master.command(CLEAR).unwrap();
    assert_eq!(shown(&mut master), [3, 101, 1]);
    master.wait(20);
    assert_eq!(shown(&mut master), [3, 101, 0]);
    master.write(DATA, &image(2)).unwrap();
    assert_eq!(shown(&mut master), [0, 102, 0]);
    master.command(START).unwrap();
    assert_eq!(master.wait(60), [frame("705#00")]);
    assert_eq!(shown(&mut master), [0x80, 102, 0]);
    master.command(CONFIRM).unwrap();
    assert_eq!(shown(&mut master), [1, 102, 0]);
    master.power_cycle();
    assert_eq!((master.revision(), shown(&mut master)), (2, [1, 102, 0]));
}

#[test]
fn reset_node_ends_a_trial_and_reset_communication_does_not() {
    let mut master = Master::new(None);
    master.load(&image(2)).unwrap();
    master.nmt(NmtCommand::ResetCommunication);
    assert_eq!((master.revision(), shown(&mut master)), (2, [0x80, 102, 0]));
    master.nmt(NmtCommand::ResetNode);
    assert_eq!((master.revision(), shown(&mut master)), (1, [1, 101, 0]));
}

#[test]
fn the_bootloader_starts_the_watchdog_only_for_a_swap() {
    let mut master = Master::new(None);
    assert!(!master.hardware().has_watchdog.get());
    master.load(&image(2)).unwrap();
    assert!(master.hardware().has_watchdog.get());
}

#[test]
fn the_old_firmware_cannot_be_cleared_during_a_trial() {
    let mut master = Master::new(None);
    master.load(&image(2)).unwrap();
    for code in [STOP, CLEAR] {
        assert_eq!(master.command(code), Err(Abort::DEVICE_STATE));
    }
    assert_eq!(master.write(DATA, &image(3)), Err(Abort::DEVICE_STATE));
    master.power_cycle();
    assert_eq!(master.revision(), 1);
}

#[test]
fn the_application_can_confirm_its_firmware() {
    let mut master = Master::new(None);
    master.load(&image(2)).unwrap();
    let node = master.0.bus().firmware.as_mut().unwrap().node();
    assert!(node.is_on_trial());
    node.confirm_program().unwrap();
    assert!(!node.is_on_trial());
    master.power_cycle();
    assert_eq!(master.revision(), 2);
}

#[test]
fn commands_need_pre_operational_and_their_order() {
    let mut master = Master::new(None);
    assert_eq!(master.command(CLEAR), Err(Abort::DEVICE_STATE));
    assert_eq!(master.command(2), Err(Abort::INVALID_VALUE));
    assert_eq!(master.write(CONTROL, &[0, 0]), Err(Abort::TOO_LONG));
    assert_eq!(master.write(DATA, &image(2)), Err(Abort::DEVICE_STATE));
    master.nmt(NmtCommand::Start);
    assert_eq!(master.command(STOP), Err(Abort::DEVICE_STATE));
    assert_eq!(shown(&mut master), [1, 101, 0]);

    master.nmt(NmtCommand::EnterPreOperational);
    master.command(STOP).unwrap();
    assert_eq!(master.command(CONFIRM), Err(Abort::DEVICE_STATE));
    assert_eq!(master.write(DATA, &image(2)), Err(Abort::DEVICE_STATE));
    assert_eq!(shown(&mut master), [0, 101, 4 << 1]);
}

#[test]
fn a_command_may_come_in_a_segment() {
    let mut master = Master::new(None);
    for text in ["605#21511F0101000000", "605#0D00000000000000"] {
        master.0.send(&frame(text)).unwrap();
    }
    assert_eq!(master.read(CONTROL), 0);
}

#[test]
fn outputs_logic_and_pdos_are_off_from_stop_until_a_firmware_runs() {
    let mut master = Master::new(None);
    let hardware = master.hardware();
    assert_eq!(hardware.pins.get(), Drive::Level(true));
    master.0.bus().logic.events.clear();
    master.command(STOP).unwrap();
    assert_eq!(hardware.pins.get(), Drive::Off);

    master.nmt(NmtCommand::Start);
    master.0.send(&frame("080#")).unwrap();
    assert_eq!(master.wait(50), []);
    master.nmt(NmtCommand::ResetCommunication);
    master.clear().unwrap();
    master.write(DATA, &image(2)).unwrap();
    master.command(START).unwrap();
    master.wait(40);
    assert_eq!(hardware.pins.get(), Drive::Off);
    assert_eq!(master.0.bus().logic.events, [Event::ProgramStopped]);

    master.wait(20);
    assert_eq!(hardware.pins.get(), Drive::Level(true));
    master.nmt(NmtCommand::Start);
    assert!(master.wait(50).contains(&frame("185#00")));
}

#[test]
fn a_start_without_an_image_or_a_reset_runs_the_old_program_anew() {
    let mut master = Master::new(None);
    master.clear().unwrap();
    master.command(START).unwrap();
    assert_eq!(master.wait(100), []);
    assert_eq!(master.0.bus().logic.starts, 2);
    assert_eq!(master.hardware().pins.get(), Drive::Level(true));

    master.clear().unwrap();
    master.write(DATA, &image(2)).unwrap();
    master.nmt(NmtCommand::ResetNode);
    assert_eq!(shown(&mut master), [1, 101, 0]);
    assert_eq!(master.0.bus().logic.starts, 3);
}

#[test]
fn a_block_download_writes_the_flash_only_while_the_master_waits() {
    let mut master = Master::new(None);
    master.clear().unwrap();
    let hardware = master.hardware();
    hardware.operations_at_frames.take();
    master.0.download(NODE, DATA, &image(3)).unwrap();
    let operations = hardware.operations_at_frames.take();
    let blocks: Vec<_> = operations[1..].chunks(127).collect();
    assert_eq!(blocks.len(), 4);
    assert!(blocks[..3].iter().all(|block| block[0] == block[126]));
    assert!(blocks[0][0] < blocks[1][0]);
}
