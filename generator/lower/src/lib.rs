//! Packs a device into the tables of od-runtime. Internal to odgen.
