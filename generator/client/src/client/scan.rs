//! Finds the nodes on a bus, and asks who they are.

use super::Client;
use crate::protocol::lss::LssAddress;
use crate::protocol::{self, sdo};
use crate::{Bus, Error};
use od_runtime::{Address, DataType, Frame, NmtState, NodeId, access};
use std::collections::BTreeMap;
use std::time::Duration;

/// Every node has its device type.
const DEVICE_TYPE: Address = Address::new(0x1000, 0);

/// A node-ID that is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Station {
    /// The node-ID.
    pub node: NodeId,
    /// How many SDO servers have answered. A node that is Stopped does not, and two mean that nodes share the ID.
    pub answers: usize,
    /// The state in its heartbeat, if one has come.
    pub state: Option<NmtState>,
}

/// What a node says of itself. A field is `None` if the node lacks its entry.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Identity {
    /// 1000h.
    pub device_type: Option<u32>,
    /// 1018h:01.
    pub vendor_id: Option<u32>,
    /// 1018h:02.
    pub product_code: Option<u32>,
    /// 1018h:03.
    pub revision: Option<u32>,
    /// 1018h:04.
    pub serial_number: Option<u32>,
}

impl Identity {
    /// The address by which LSS selects the node, if it has all four fields.
    pub fn lss_address(&self) -> Option<LssAddress> {
        Some([
            self.vendor_id?,
            self.product_code?,
            self.revision?,
            self.serial_number?,
        ])
    }
}

impl<B: Bus> Client<B> {
    /// Asks all 127 node-IDs for their device type, and listens for heartbeats meanwhile.
    ///
    /// It leaves `pause` between two requests, which should be the time of two frames, and waits one time-out after the last.
    pub fn scan(&mut self, pause: Duration) -> Result<Vec<Station>, Error> {
        let mut stations = BTreeMap::new();
        let mut note = |frame: &Frame| -> Option<()> {
            let (server, heartbeat) = (sdo::server(frame), protocol::heartbeat(frame));
            let node = server.or(heartbeat.map(|(node, _)| node))?;
            let station = stations.entry(node.get()).or_insert(Station {
                node,
                answers: 0,
                state: None,
            });
            // The node may be answering another master too.
            station.answers +=
                usize::from(server.is_some() && frame.data().get(1..4) == Some(&[0x00, 0x10, 0]));
            station.state = heartbeat.map(|(_, state)| state).or(station.state);
            None
        };
        self.catch_up()?;
        for node in (1..=127).filter_map(NodeId::new) {
            let request = sdo::Transfer::upload(node, DEVICE_TYPE, 4).next_frame();
            request.map_or(Ok(()), |request| self.send(&request))?;
            self.wait_for(pause, &mut note)?;
            (self.progress)(node.get().into(), Some(127));
        }
        self.wait_for(self.timeout, &mut note)?;
        Ok(stations.into_values().collect())
    }

    /// Reads the device type and the identity object.
    pub fn identity(&mut self, node: NodeId) -> Result<Identity, Error> {
        let mut number = |address| match self.read(node, address, DataType::U32) {
            Ok(data) => Ok(Some(access::decode(&data))),
            Err(error) if error.abort().is_some() => Ok(None),
            Err(error) => Err(error),
        };
        Ok(Identity {
            device_type: number(DEVICE_TYPE)?,
            vendor_id: number(Address::new(0x1018, 1))?,
            product_code: number(Address::new(0x1018, 2))?,
            revision: number(Address::new(0x1018, 3))?,
            serial_number: number(Address::new(0x1018, 4))?,
        })
    }

    /// Whether a node answers an SDO, even if only with an abort.
    pub fn answers(&mut self, node: NodeId) -> Result<bool, Error> {
        match self.read(node, DEVICE_TYPE, DataType::U32) {
            Err(Error::Sdo {
                cause: crate::SdoError::Timeout(_),
                ..
            }) => Ok(false),
            Ok(_) | Err(Error::Sdo { .. }) => Ok(true),
            Err(error) => Err(error),
        }
    }
}
