//! A module from `odgen generate` reaches `odgen sim` over TCP.
#![cfg(feature = "cli")]

#[path = "../../generated/thermometer.rs"]
mod thermometer;

use od_client::{Abort, Client, Error, Link, NodeId};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

struct Simulator(Child);

impl Drop for Simulator {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

#[test]
fn a_rig_reads_and_writes_a_simulator_by_name() -> Result<(), Box<dyn std::error::Error>> {
    let mut simulator = Simulator(
        Command::new(env!("CARGO_BIN_EXE_odgen"))
            .args([
                "sim",
                "../specs/thermometer.yaml",
                "--node-id",
                "5",
                "--slcan",
                "0",
            ])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?,
    );
    let mut lines = BufReader::new(simulator.0.stdout.take().unwrap()).lines();
    let mut client = Client::new(Link::tcp(
        lines.next().unwrap()?.trim_start_matches("listening on "),
    )?);
    client.set_timeout(Duration::from_secs(10));
    writeln!(
        simulator.0.stdin.as_ref().unwrap(),
        "set temperature -21.5 °C"
    )?;
    assert_eq!(lines.next().unwrap()?, "ok");

    let mut node = thermometer::Remote::new(&mut client, NodeId::new(5).unwrap());
    assert_eq!(node.temperature()?, -215);
    assert_eq!(node.comm().product_name()?, b"Thermometer");
    node.set_alarm_at(900)?;
    assert_eq!(
        node.set_alarm_at(2000).unwrap_err().abort(),
        Some(Abort::TOO_HIGH)
    );
    assert_eq!(node.alarm_at()?, 900);

    drop(simulator);
    assert!(matches!(node.alarm_at(), Err(Error::Bus(_))));
    Ok(())
}
