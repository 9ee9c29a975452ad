//! Images that a node must not take.

use super::unit::{ACTIVE, DOWNLOAD, GAIN, Master, file, header, image, program};
use ed25519_dalek::SigningKey;
use node_tests::frame;
use od_runtime::Abort;
use od_runtime::program::control::START;
use od_runtime::program::entry::{CONTROL, DATA, STATUS};
use od_update::{BoardName, Header, Refusal};

/// Offers an image, and returns the reason that 1F57h gives. The old firmware must run afterwards.
fn refusal(master: &mut Master, image: &[u8]) -> Refusal {
    master.clear().unwrap();
    assert_ne!(master.write(DATA, image), Ok(()));
    let refusal = Refusal::of_status(master.read(STATUS)).unwrap();
    master.command(START).unwrap();
    assert_eq!(master.wait(60), []);
    assert_eq!((master.revision(), master.read(CONTROL)), (1, 1));
    refusal
}

fn changed(change: impl FnOnce(&mut Header)) -> Vec<u8> {
    let mut header = header(2);
    change(&mut header);
    file(&header, &program(2))
}

#[test]
fn an_image_with_any_byte_damaged_is_refused() {
    let (mut master, sound) = (Master::new(None), image(2));
    for at in (0..Header::SIZE).chain((Header::SIZE..sound.len()).rev().step_by(97)) {
        let mut image = sound.clone();
        image[at] ^= 1 << (at % 8);
        let expected = if at < 12 {
            Refusal::Format
        } else {
            Refusal::Damaged
        };
        assert_eq!(refusal(&mut master, &image), expected, "byte {at}");
    }
    master.load(&sound).unwrap();
    assert_eq!(master.revision(), 2);
}

#[test]
fn an_image_that_is_cut_short_or_too_long_is_refused() {
    let (mut master, sound) = (Master::new(None), image(2));
    for length in [8, 195, 196, 197, 889, 1024, sound.len() - 1] {
        assert_eq!(refusal(&mut master, &sound[..length]), Refusal::Damaged);
    }
    for length in [0, 3, 7] {
        assert_eq!(refusal(&mut master, &sound[..length]), Refusal::Format);
    }
    let longer = [&sound[..], &[0xFF]].concat();
    assert_eq!(refusal(&mut master, &longer), Refusal::Damaged);
}

#[test]
fn an_image_for_another_node_is_refused() {
    let mut master = Master::new(None);
    let too_large = vec![0; ACTIVE.len() + 1];
    for (image, expected) in [
        (changed(|it| it.product[0] += 1), Refusal::OtherProduct),
        (changed(|it| it.product[1] += 1), Refusal::OtherProduct),
        (
            changed(|it| it.target.board = BoardName::new("bench2")),
            Refusal::OtherBoard,
        ),
        (changed(|it| it.target.map += 1), Refusal::OtherBoard),
        (changed(|it| it.length = u32::MAX), Refusal::TooLarge),
        (file(&header(2), &too_large), Refusal::TooLarge),
    ] {
        assert_eq!(refusal(&mut master, &image), expected);
    }
}

#[test]
fn a_node_with_a_key_takes_only_what_that_key_has_signed() {
    let [own, other] = [1, 2].map(|seed| SigningKey::from_bytes(&[seed; 32]));
    let public = own.verifying_key().to_bytes();
    let mut master = Master::new(Some(public));
    let mut signed = header(2);
    signed.sign(&own);
    let with_other_program = Header {
        signer: public,
        signature: signed.signature,
        ..header(3)
    };
    for image in [
        image(2),
        changed(|it| it.sign(&other)),
        changed(|it| {
            it.sign(&other);
            it.signer = public;
        }),
        file(
            &Header {
                revision: 9,
                ..signed
            },
            &program(2),
        ),
        file(&with_other_program, &program(3)),
    ] {
        assert_eq!(refusal(&mut master, &image), Refusal::Signature);
    }
    for mut master in [master, Master::new(None)] {
        master.load(&file(&signed, &program(2))).unwrap();
        assert_eq!(master.revision(), 2);
    }
}

#[test]
fn the_rest_of_a_refused_block_is_not_taken_for_requests() {
    // The segment 2Fh has the bytes of an expedited write of 99 to the gain.
    let mut image = changed(|it| it.product[1] += 1);
    image[0x2E * 7..][..7].copy_from_slice(&[0x00, 0x20, 0, 99, 0, 0, 0]);
    let mut master = Master::new(None);
    assert_eq!(refusal(&mut master, &image), Refusal::OtherProduct);
    assert_eq!(master.read(GAIN), 1);
}

#[test]
fn a_download_that_is_aborted_or_stalls_shows_an_error() {
    for end in [Some("605#80501F0100000008"), None] {
        let mut master = Master::new(None);
        master.clear().unwrap();
        for text in ["605#21501F0100040000", "605#006F6467656E7570"]
            .into_iter()
            .chain(end)
        {
            master.0.send(&frame(text)).unwrap();
        }
        master.wait(1100);
        assert_eq!(master.read(STATUS), Refusal::Damaged.status());
        assert_eq!(master.write(DATA, &image(2)), Err(Abort::DEVICE_STATE));
    }
}

#[test]
fn a_write_that_the_flash_has_not_kept_is_refused() {
    let mut master = Master::new(None);
    master.hardware().weak_cell.set(Some(DOWNLOAD.start + 700));
    assert_eq!(refusal(&mut master, &image(2)), Refusal::Flash);
    master.load(&image(2)).unwrap();
    assert_eq!(master.revision(), 2);
}
