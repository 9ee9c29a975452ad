//! Each product behaves as its manual says.

use od_generated::{ax022311, ax030201, ax030441, ax031201, ax031511};
use product_tests::run_all;

#[od_macros::dictionary("sixth.yaml")]
mod sixth {}

macro_rules! scenarios {
    ($($test:ident: $product:ident, $file:literal;)*) => {$(
        #[test]
        fn $test() {
            run_all::<$product::Dictionary, $product::Blocks>($file);
        }
    )*};
}

scenarios! {
    ax031201_follows_its_manual: ax031201, "ax031201.txt";
    ax031201_has_every_option: ax031201, "ax031201-options.txt";
    ax031201_copes_with_faults: ax031201, "ax031201-faults.txt";
    ax022311_follows_its_manual: ax022311, "ax022311.txt";
    ax022311_has_every_option: ax022311, "ax022311-options.txt";
    ax022311_copes_with_faults: ax022311, "ax022311-faults.txt";
    ax030441_follows_its_manual: ax030441, "ax030441.txt";
    ax030441_has_every_option: ax030441, "ax030441-options.txt";
    ax030441_copes_with_faults: ax030441, "ax030441-faults.txt";
    ax031511_follows_its_manual: ax031511, "ax031511.txt";
    ax031511_has_every_option: ax031511, "ax031511-options.txt";
    ax031511_copes_with_faults: ax031511, "ax031511-faults.txt";
    ax030201_follows_its_manual: ax030201, "ax030201.txt";
    ax030201_has_every_option: ax030201, "ax030201-options.txt";
    ax030201_copes_with_faults: ax030201, "ax030201-faults.txt";
    a_sixth_product_needs_only_a_spec: sixth, "sixth.txt";
}
