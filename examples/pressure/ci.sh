# ci.sh
set -e
cargo test-host
ODGEN_VARIANT=high cargo test-host
odgen check --strict device.yaml
odgen diff released/pressure.eds device.yaml
odgen diff released/pressure-high.eds device.yaml --variant high
# The spec also has the rules, faults and conditions, which an EDS cannot state.
odgen diff released/device.yaml device.yaml
