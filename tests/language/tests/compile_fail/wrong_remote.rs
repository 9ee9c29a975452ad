use language_tests::rig::{RemoteNode, channel};
use od_client::{Client, NodeId};
use od_macros::entry;

fn by_name(mut node: RemoteNode<'_, Client>) {
    node.pasword();
    node.password();
    node.set_level(language_tests::rig::M::Left);
    node.scratch();
    node.channel(channel::Id::CH3);
    node.set_set_file(1);
}

fn by_address(client: &mut Client, id: NodeId) {
    let mut node = RemoteNode::new(client, id);
    node.get(entry!(0x2002));
    node.write(entry!(0x2003), 1);
    node.write(entry!(0x2005), 1u8);
    node.get(entry!(0x2004:4));
    node.get(entry!(0x2006));
}

fn main() {}
