# A device with every service and an entry of every kind, for the tests of the node.
device:
  name: Test device with a long name
  vendor_id: 0x12345678
  product_code: 0x0BADCAFE
  revision: 0x00010002
  node_id: 5
  granularity: 1
  bit_rates: [20, 125, 250, 500]
cia301: {time: true, error_history: 4, consumers: 2, error_behaviour: 2}

objects:
  byte:    {index: 0x2000, type: u8, default: 7, pdo: true}
  word:    {index: 0x2001, type: i16, default: -2, min: -100, max: 1000, pdo: true}
  long:    {index: 0x2002, type: u32, default: 0x11223344, pdo: true}
  wide:    {index: 0x2003, type: u64, default: 0x0102030405060708, pdo: true}
  flag:    {index: 0x2004, type: bool, default: false, pdo: true}
  gain:    {index: 0x2005, type: f32, default: 1.5, min: -2.0, max: 2.0}
  odd:     {index: 0x2006, type: i24, default: -3, min: -70000}
  choice:  {index: 0x2007, type: u8, default: 1, one_of: [1, 5..6]}
  text:    {index: 0x2010, type: string, default: hello, capacity: 20}
  blob:    {index: 0x2011, type: bytes, capacity: 1000}
  stream:  {index: 0x2012, type: domain, default: "C0FFEE"}
  secret:  {index: 0x2020, type: u8, access: wo}
  fixed:   {index: 0x2021, type: u16, access: const, default: 0xBEEF}
  parked:  {index: 0x2022, type: u8, default: 0, writable_in: [pre_operational]}
  inputs:  {index: 0x6000, type: u16, length: 4, access: ro, default: [1, 2, 3, 4], pdo: tx}
  outputs: {index: 0x6200, type: u16, length: 4, default: 0, max: 5000, pdo: rx}
  tuning:  {index: 0x6300, type: u16, default: 10}

pdos:
  rx:
    1: {map: ["outputs[1..2]"]}
    2: {map: ["outputs[3]"]}
  tx:
    1: {map: ["inputs[1..2]"], transmission: 255}
    2: {map: [byte], enabled: false}

faults:
  hot: {emcy: 0x4200, info: 0xAB01, register: [temperature], behaviour: 2}
  low: {emcy: 0x3100, register: [voltage]}

override:
  "0x1018:4": {default: 0xDEADBEEF}
  "0x1029:2": {default: 1}

variants:
  dual: {device: {ports: 2}}
