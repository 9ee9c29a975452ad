device: {name: Store, node_id: 5}
objects:
  file: {index: 0x2000, kind: domain}
